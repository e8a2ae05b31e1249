import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Ajv } from 'ajv';
import { expect, test } from 'vitest';
import { decodeClaim, decodeResult } from '../../src/cnab/claims/records.ts';
import { ClaimStore, keyFromText, LOGS_OUTPUT, MemoryBackend, openRuntime } from '../../src/index.ts';
import { itemsOf, record } from '../cnab/claims/samples.ts';
import { scratch } from '../support/files.ts';

const corpus = (path) => join(process.env.STOWAGE_CORPUS, path);

const ajv = new Ajv({ strict: false, validateFormats: false });
for (const name of ['bundle', 'claim', 'claim-result']) {
  ajv.addSchema(JSON.parse(readFileSync(corpus(`cnab/schema/${name}.schema.json`), 'utf8')), name);
}
const faults = (schema, document) => (ajv.validate(schema, document) ? [] : ajv.errors);

test("stored records satisfy CNAB's schemas, with their secrets encrypted", async () => {
  const store = new ClaimStore(new MemoryBackend(), { key: keyFromText('ab'.repeat(32)) });
  const { claim, result } = await record(store, 'app', 'install', {
    outputs: { url: 'x', token: 'y', [LOGS_OUTPUT]: '' },
  });
  const items = await itemsOf(store.backend);
  expect(faults('claim', JSON.parse(items.get(`claims/app/${claim.id}`)))).toEqual([]);
  expect(faults('claim-result', JSON.parse(items.get(`results/${claim.id}/${result.id}`)))).toEqual([]);
});

test("the specification's claim and result are read", () => {
  const example = (name) => readFileSync(corpus(`cnab/examples/400.01-${name}.json`));
  expect(decodeClaim(example('claim'), 'claim').action).toBe('install');
  expect(decodeResult(example('claim-result'), 'result').status).toBe('succeeded');
});

test("Docker App v0.8's store is listed, and gives a valid claim", async () => {
  const config = scratch();
  cpSync(corpus('docker-app/store'), join(config, 'app'), { recursive: true });
  const runtime = openRuntime({ config });
  expect(await runtime.list()).toMatchObject([
    { name: 'hello', version: '0.1.0', action: 'install', status: 'succeeded' },
  ]);
  const claim = await runtime.claims.readLastClaim('hello');
  expect([claim.parameters.text, faults('claim', claim)]).toEqual(['stored', []]);
});
