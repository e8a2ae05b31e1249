import { Readable } from 'node:stream';
import { setImmediate as tick } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { terminalProgress } from '../../../src/cli/progress.ts';
import { proxyFor } from '../../../src/clients/net/proxy-variables.ts';
import { verified } from '../../../src/clients/oci/content-check.ts';
import { copyGraph } from '../../../src/clients/oci/copy.ts';
import { describeBytes, MEDIA_TYPES } from '../../../src/clients/oci/descriptor.ts';
import { manifestTypeOf, parseManifest } from '../../../src/clients/oci/manifest.ts';
import { parseChallenge } from '../../../src/clients/registry/authenticator.ts';
import { TransientError } from '../../../src/clients/registry/retry.ts';
import { Transport } from '../../../src/clients/registry/transport.ts';
import { memorySource } from './support.ts';

test.each([
  [['ab', 'cX'], /its digest is sha256:/],
  [['ab', 'c'], /3 bytes instead of 4/],
  [['ab', 'cd', 'e'], /more than its 4 bytes/],
])('a reader never gets the whole of the wrong blob %j', async (chunks, message) => {
  let count = 0;
  const input = Readable.from(chunks.map((chunk) => Buffer.from(chunk)));
  const reading = verified(input, describeBytes('', Buffer.from('abcd')), 'here').forEach((chunk) => {
    count += chunk.length;
  });
  await expect(reading).rejects.toThrow(message);
  expect(count).toBeLessThan(4);
});

test('a manifest is typed by its content, and its descriptors are checked', () => {
  const typeOf = (text) => manifestTypeOf(Buffer.from(text), 'it');
  expect(typeOf('{"schemaVersion":2,"manifests":[]}')).toBe(MEDIA_TYPES.ociIndex);
  expect(typeOf('{"schemaVersion":2,"config":{},"layers":null}')).toBe(MEDIA_TYPES.ociManifest);
  expect(() => typeOf('{"schemaVersion":1}')).toThrow('retired schema 1');
  expect(() => typeOf('<html>')).toThrow('not valid JSON');
  const bytes = Buffer.from('{"manifests":[{"mediaType":"x","digest":"sha256:../x","size":-1}]}');
  const parse = () => parseManifest({ bytes, descriptor: describeBytes(MEDIA_TYPES.ociIndex, bytes) });
  expect(parse).toThrow(/manifests.0.digest must be a sha256.*\n.*size must be a number of bytes/);
});

test('blobs travel several at once, up to the limit', async () => {
  const source = memorySource();
  let [active, most] = [0, 0];
  const putBlob = async () => {
    most = Math.max(most, ++active);
    await tick();
    active--;
    return 'copied';
  };
  const target = { has: async () => false, putBlob, putManifest: async () => expect(active).toBe(0) };
  await copyGraph(source, target, source.image(Array.from({ length: 9 }, () => source.layer())), { concurrency: 3 });
  expect(most).toBe(3);
});

test.each([
  ['Basic realm="a, Bearer b"', { scheme: 'basic' }],
  [
    'Basic realm="x", BEARER Realm="https://a/t?x=1",service=s, scope="repository:a:pull,push"',
    { scheme: 'bearer', realm: 'https://a/t?x=1', service: 's', scope: 'repository:a:pull,push' },
  ],
  ['Negotiate', undefined],
])('the challenge %s', (header, expected) => expect(parseChallenge(header)).toEqual(expected));

test('Retry-After is seconds or a date', () => {
  const waitFor = (header) => new TransientError('', {}, header).waitMs;
  expect([waitFor('7'), waitFor('soon'), waitFor(undefined)]).toEqual([7000, 0, 0]);
  expect(waitFor(new Date(Date.now() + 3_600_000).toUTCString())).toBeGreaterThan(3_000_000);
});

test.each([
  ['a.test', '', true],
  ['127.0.0.1:5000', '', false],
  ['a.test', '*', false],
  ['b.a.test', 'x, A.test', false],
  ['ba.test', 'a.test', true],
  ['a.test', '.a.test', true],
  ['b.a.test', '*.a.test', false],
  ['a.test', 'a.test:443', false],
  ['a.test:5000', 'a.test:443', true],
  ['192.0.2.7', '192.0.2.0/24', false],
  ['192.0.2.7', '192.0.2.0/99,2001:db8::/32', true],
  ['[2001:db8::1]', '[2001:db8::1]:443', false],
])('%s with NO_PROXY=%s goes by proxy: %s', (host, no_proxy, expected) => {
  const proxy = proxyFor(new URL(`https://${host}`), { HTTPS_PROXY: 'proxy.test:3128', no_proxy });
  expect(proxy).toBe(expected ? 'http://proxy.test:3128' : undefined);
});

test.each([
  ['localhost:5000', [], 'localhost:5000', true],
  ['localhost:5000', [], '127.0.0.1:5001', true],
  ['localhost:5000', [], 'a.test', false],
  ['a.test', [], '127.0.0.1:5001', false],
  ['a.test:5000', ['a.test'], 'a.test:5000', false],
  ['a.test:80', ['http://A.test:80/'], 'a.test:80', true],
])('for %s with %j, plain HTTP to %s is allowed: %s', (registry, insecure, host, expected) => {
  expect(new Transport(new URL(`https://${registry}`), { insecure }).isInsecure(new URL(`http://${host}`))).toBe(
    expected,
  );
});

test('progress is bars on a terminal and plain lines elsewhere', () => {
  const descriptor = { digest: `sha256:${'a'.repeat(64)}`, size: 2_000_000 };
  const shown = (isTTY, last) => {
    const writes = [];
    const progress = terminalProgress({ isTTY, write: (text) => writes.push(text) }, {});
    for (const state of ['copying', last]) progress({ descriptor, state, bytes: 1_000_000, label: 'web' });
    return writes;
  };
  const bar = 'aaaaaaaaaaaa [============            ] 1.0 MB / 2.0 MB web\n';
  expect(shown(false, 'copied')).toEqual(['web aaaaaaaaaaaa: copied (2.0 MB)\n']);
  expect(shown(true, 'copied')).toEqual([bar, '\x1b[1F\x1b[Jweb aaaaaaaaaaaa: copied (2.0 MB)\n']);
  expect(shown(true, 'failed')).toEqual([bar, '\x1b[1F\x1b[J']);
});
