import { generateKeyPairSync } from 'node:crypto';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { StowageError } from '../../../src/base/errors.ts';
import { Redactor } from '../../../src/base/text/redactor.ts';
import { exportContext } from '../../../src/clients/docker/context-archive.ts';
import { redactorFor } from '../../../src/cnab/action/redact.ts';
import { sampleBundle, withParameters } from '../../support/bundle.ts';

const base64 = (text) => Buffer.from(text).toString('base64');
const withCredential = (name, content) =>
  redactorFor({ bundle: sampleBundle() }, new Map([[name, Buffer.from(content)]]));

function streamed(redactor, chunks, flush = true) {
  const output = [];
  const filter = redactor.stream((chunk) => output.push(chunk));
  for (const chunk of chunks) filter.write(Buffer.from(chunk));
  if (flush) filter.flush();
  return Buffer.concat(output).toString();
}

test('masks each spelling of a value', () => {
  const secret = 'pä"ss<wörd\\à';
  const redactor = new Redactor([secret]);
  const json = JSON.stringify(secret).slice(1, -1);
  for (const form of [secret, json, json.replace('<', '\\u003c'), base64(secret), encodeURIComponent(secret)]) {
    expect(redactor.text(`é ${form} é`)).toBe('é ****** é');
  }
  for (const user of ['a:', 'ab:', 'abc:']) {
    expect(redactor.text(base64(`${user}${secret}!`))).toMatch(/^[^*]{2,6}\*{6}[^*]{1,5}$/);
  }
});

test('masks the lines of a value, and leaves ordinary output whole', () => {
  const redactor = new Redactor(['{\n  first-line\r\n  second-line\n}\n', 'e', '']);
  expect(redactor.text('{ second-line } here, got "e"')).toBe('{ ****** } here, got ******');
});

test('a stream is masked as its whole text is, wherever it is cut', () => {
  const text = (minLength, maxLength) => fc.string({ unit: fc.constantFrom('a', 'b', 'é'), minLength, maxLength });
  fc.assert(
    fc.property(fc.array(text(4, 6)), text(0, 60), fc.integer({ min: 1, max: 9 }), (secrets, whole, size) => {
      const [redactor, bytes] = [new Redactor(secrets), Buffer.from(whole)];
      const chunks = [...bytes.keys()].filter((at) => at % size === 0).map((at) => bytes.subarray(at, at + size));
      expect(streamed(redactor, chunks)).toBe(redactor.text(whole));
    }),
    { seed: 1, numRuns: 500 },
  );
});

test('a stream holds back only what may start a secret', () => {
  expect(streamed(new Redactor(['hunter2']), ['Waiting... ', 'hunt'], false)).toBe('Waiting... ');
});

test('takes writeOnly parameters only, and drops the cause of an error that it masks', () => {
  const bundle = sampleBundle(withParameters({ open: {}, shut: { schema: { writeOnly: true } } }));
  const redactor = redactorFor({ bundle, parameters: { open: 'visible', shut: { list: ['hidden', 123456] } } });
  expect(redactor.error(new StowageError('visible hidden', { hint: '123456', cause: 'hidden' }))).toMatchObject({
    message: 'visible ******. ******',
    cause: undefined,
  });
});

test('takes only the secret parts of connections', () => {
  const kubeconfig = 'clusters:\n- name: production\ncontexts: []\nusers:\n- user:\n    token: abc.def\n';
  expect(withCredential('any', kubeconfig).text('- name: production abc.def')).toBe('- name: production ******');

  const logins = JSON.stringify({ 'example.com': { auth: base64('someone:hunter2') } });
  const ofLogins = withCredential('com.docker.app.registry-creds', logins);
  expect(ofLogins.text('someone hunter2 example.com {}')).toBe('someone ****** example.com {}');

  const key = generateKeyPairSync('ed25519').privateKey.export({ type: 'pkcs8', format: 'pem' });
  const context = exportContext({ name: 'far', endpoint: { host: 'tcp://far:2376', tls: { key: Buffer.from(key) } } });
  const ofContext = withCredential('com.docker.app.context', context);
  expect(ofContext.text(`tcp://far:2376 ${key.split('\n')[1]}`)).toBe('tcp://far:2376 ******');
});
