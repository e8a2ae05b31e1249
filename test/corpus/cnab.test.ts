import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Ajv } from 'ajv';
import { expect, test } from 'vitest';
import { formatBundleInspection, inspectBundle } from '../../src/cnab/bundle/inspect.ts';
import { loadBundle } from '../../src/cnab/bundle/parse.ts';
import { newClaim } from '../../src/cnab/claims/claim.ts';
import { encodeRecord } from '../../src/cnab/claims/records.ts';
import { newResult, STATUSES } from '../../src/cnab/claims/result.ts';
import { describeBundle } from '../../src/package/installer/describe.ts';
import { loadPackage } from '../../src/package/load.ts';
import { renderPackage } from '../../src/package/render.ts';

const corpus = (path) => join(process.env.STOWAGE_CORPUS, path);

const ajv = new Ajv({ strict: false, validateFormats: false });
for (const name of ['bundle', 'claim', 'claim-result']) {
  ajv.addSchema(JSON.parse(readFileSync(corpus(`cnab/schema/${name}.schema.json`), 'utf8')), name);
}
const faults = (schema, record) => (ajv.validate(schema, JSON.parse(encodeRecord(record))) ? [] : ajv.errors);

test("our bundles, claims and results satisfy CNAB's schemas", async () => {
  const app = await loadPackage(corpus('docker-app/simple/simple.dockerapp'));
  const bundle = describeBundle(app, await renderPackage(app, { warn: () => {} }), { image: 'simple:1-invoc' });
  const claim = newClaim({ installation: 'simple', action: 'install', bundle, parameters: { web_port: '80' } });
  expect(faults('bundle', bundle)).toEqual([]);
  expect(faults('claim', claim)).toEqual([]);
  expect(STATUSES.flatMap((status) => faults('claim-result', newResult(claim, { status })))).toEqual([]);

  const original = loadBundle(corpus('docker-app/simple-bundle.json.golden'));
  expect(faults('bundle', original)).toEqual([]);
  expect(bundle.images).toEqual(original.images);
  for (const name of app.parameters.keys()) expect(bundle.parameters[name]).toEqual(original.parameters[name]);
});

test.each(readdirSync(corpus('cnab/examples')).filter((name) => name.endsWith('-bundle.json')))('%s loads', (name) => {
  const bundle = loadBundle(corpus(`cnab/examples/${name}`));
  expect(bundle.invocationImages.length).toBeGreaterThan(0);
  const text = formatBundleInspection(inspectBundle(bundle));
  const { parameters, credentials, outputs, actions } = bundle;
  for (const key of Object.keys({ ...parameters, ...credentials, ...outputs, ...actions })) {
    expect(text).toContain(`\n${key} `);
  }
});
