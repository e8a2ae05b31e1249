import { expect, test } from 'vitest';
import { buildOperation } from '../../../src/cnab/action/operation.ts';
import { newClaim } from '../../../src/cnab/claims/claim.ts';
import { sampleBundle, withParameters } from '../../support/bundle.ts';

function operationOf(fields, { action = 'install', parameters = {}, credentials = {} } = {}) {
  const claim = newClaim({ installation: 'one', action, bundle: sampleBundle(fields), parameters });
  const given = new Map(Object.entries(credentials).map(([name, value]) => [name, Buffer.from(value)]));
  const { environment, files } = buildOperation(claim, given);
  return { claim, env: Object.fromEntries(environment), file: (path) => files.get(path)?.toString() };
}

test('text is delivered raw, other values as JSON, and no value as empty text', () => {
  const declared = withParameters({ text: { destination: { env: 'text', path: 'etc/text' } }, list: {}, unset: {} });
  const { env, file } = operationOf(declared, { parameters: { text: '"a"\n', list: [1, 'b'] } });
  expect(env).toMatchObject({ text: '"a"\n', list: '[1,"b"]', unset: '' });
  expect(file('/etc/text')).toBe('"a"\n');
});

test('the image map says where the images are now', () => {
  const bundle = sampleBundle({ images: { web: { image: 'web:1' }, db: { image: 'db:1' } } });
  const claim = newClaim({ installation: 'one', action: 'install', bundle, parameters: {} });
  const { files } = buildOperation(claim, new Map(), { 'web:1': 'moved/web:1' });
  expect(JSON.parse(files.get('/cnab/app/image-map.json'))).toMatchObject({
    web: { image: 'moved/web:1' },
    db: { image: 'db:1' },
  });
});

test('only what applies to the action is delivered', () => {
  const declared = withParameters({ now: { applyTo: ['install'] }, later: { applyTo: ['upgrade'] } });
  const { env } = operationOf({
    ...declared,
    credentials: { key: { env: 'KEY', required: true, applyTo: ['upgrade'] } },
  });
  expect(Object.keys(env).filter((name) => !name.startsWith('CNAB_'))).toEqual(['now']);
});

test("a parameter overrides neither a credential nor the runtime's own values", () => {
  const fields = { ...withParameters({ CNAB_ACTION: {}, KEY: {} }), credentials: { key: { env: 'KEY' } } };
  const { env, claim, file } = operationOf(fields, {
    parameters: { CNAB_ACTION: 'x', KEY: 'x' },
    credentials: { key: 'marker' },
  });
  expect(env).toMatchObject({ CNAB_ACTION: 'install', KEY: 'marker', CNAB_REVISION: claim.revision });
  expect(JSON.parse(file('/cnab/bundle.json'))).toEqual(claim.bundle);
  expect(JSON.parse(file('/cnab/claim.json'))).toEqual(claim);
  expect(file('/cnab/claim.json')).not.toContain('marker');
});

test('a required credential is demanded, except by a stateless action', () => {
  const fields = { credentials: { key: { env: 'KEY', required: true } }, actions: { help: { stateless: true } } };
  expect(() => operationOf(fields)).toThrow('needs the credential "key"');
  expect(operationOf(fields, { action: 'help' }).env).not.toHaveProperty('KEY');
});

const output = (path) => ({ definition: 'any', path });

test.each([
  [{ outputs: { a: output('/cnab/app/outputs/../run') } }, 'output "a" outside /cnab/app/outputs'],
  [{ outputs: { a: output('/cnab/app/outputs/a'), b: output('cnab/app/outputs//a') } }, '"a" and "b" at one path'],
  [{ outputs: { '../a': output('/cnab/app/outputs/a') } }, "cannot be part of a file's name"],
  [{ credentials: { key: { path: '/cnab/app/outputs' } } }, 'where no input may be'],
  [{ credentials: { key: { env: 'CNAB_ACTION=x' } } }, 'cannot name a variable'],
  [{ custom: { 'io.cnab.parameter-sources': { a: {} } } }, 'sources is missing'],
])('%j is not run', (fields, message) => {
  expect(() => operationOf(fields)).toThrow(message);
});

test('a variable takes only text', () => {
  const fields = { credentials: { key: { env: 'KEY' } } };
  expect(() => operationOf(fields, { credentials: { key: 'a\0b' } })).toThrow('variable KEY is not text');
});
