import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { inspect } from 'node:util';
import { expect, test } from 'vitest';
import { digestOf } from '../../../src/base/digest.ts';
import { KeyError } from '../../../src/cnab/claims/errors.ts';
import { keyFromFile, keyFromText } from '../../../src/cnab/claims/key.ts';
import { MemoryBackend } from '../../../src/cnab/claims/memory-backend.ts';
import { ClaimStore } from '../../../src/cnab/claims/store.ts';
import { sampleBundle } from '../../support/bundle.ts';
import { scratch } from '../../support/files.ts';
import { bundle, record, SECRET } from './samples.ts';

const key = keyFromText('ab'.repeat(32));

test.each([
  [undefined, 'opened with no key'],
  [keyFromFile('/no/such.key'), '/no/such.key is missing'],
  [keyFromText('cd'.repeat(32)), 'the key is the wrong key'],
  [keyFromText('short'), 'must hold 32 bytes'],
])('without the right key only the secrets themselves fail (%#)', async (other, message) => {
  const backend = new MemoryBackend();
  await record(new ClaimStore(backend, { key }), 'app', 'install', { outputs: { token: SECRET, url: 'x' } });
  const [token, url] = await new ClaimStore(backend, { key: other }).readLastOutputs('app');
  const { parameters, bundle } = token.claim;
  expect([parameters.port, `${url.value}`]).toEqual(['80', 'x']);
  for (const read of [() => token.value, () => parameters.password, () => bundle.definitions.secret.default]) {
    expect(read).toThrow(KeyError);
    expect(read).toThrow(message);
  }
});

test('a secret keeps its type, and shows neither when printed nor as a digest', async () => {
  const store = new ClaimStore(new MemoryBackend(), { key });
  const parameters = { password: { list: [1, null, SECRET] } };
  const { result } = await record(store, 'app', 'install', { parameters, outputs: { token: SECRET, url: 'x' } });
  const output = await store.readLastOutput('app', 'token');
  expect(output.claim.parameters).toEqual(parameters);
  expect(inspect(output, { depth: null })).not.toContain(SECRET);
  expect(result.outputs).toEqual({
    token: { generatedByBundle: true },
    url: { generatedByBundle: true, contentDigest: digestOf('x') },
  });
  expect(bundle.definitions.secret.default).toBe(`${SECRET}-default`);
});

test('a secret that was changed, or moved to another claim or name, does not decrypt', async () => {
  const backend = new MemoryBackend();
  const store = new ClaimStore(backend, { key });
  const stored = async () =>
    JSON.parse(await backend.read('claims', 'app', (await record(store, 'app', 'install')).claim.id));
  const [other, claim] = [await stored(), await stored()];
  const own = claim.parameters.password;
  const cuts = [own.slice(0, -8), own.slice(0, own.indexOf(':') + 1)];
  for (const password of [other.parameters.password, claim.bundle.definitions.secret.default, ...cuts]) {
    await backend.write('claims', 'app', claim.id, Buffer.from(JSON.stringify({ ...claim, parameters: { password } })));
    const { parameters } = await store.readLastClaim('app');
    expect(() => parameters.password).toThrow('or the record was changed');
  }
});

test('the key file is made for the first secret, once and private, and a damaged one is never replaced', async () => {
  const folder = join(scratch(), 'app');
  const file = join(folder, 'key');
  await record(new ClaimStore(new MemoryBackend(), { key: keyFromFile(file) }), 'app', 'install', {
    bundle: sampleBundle(),
  });
  expect(existsSync(file)).toBe(false);

  const keys = await Promise.all(Array.from({ length: 8 }, () => keyFromFile(file).obtain()));
  expect(keys).toEqual(Array(8).fill(keyFromText(readFileSync(file, 'utf8')).find()));
  expect([readdirSync(folder), statSync(file).mode & 0o777]).toEqual([['key'], 0o600]);

  writeFileSync(file, '');
  await expect(keyFromFile(file).obtain()).rejects.toThrow(`${file} must hold 32 bytes`);
});
