import { globSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Ajv } from 'ajv';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { ROOT } from '../scripts/project.ts';
import { SOURCE_KINDS } from '../src/cnab/sets/source.ts';
import { METADATA } from '../src/package/unused/metadata.ts';

const read = (path) => readFileSync(join(ROOT, path), 'utf8');
const schema = (name) => JSON.parse(read(`schemas/${name}.schema.json`));
const ajv = new Ajv({ strictTypes: false });

function faultsOf(name, text) {
  const check = ajv.compile(schema(name));
  return check(parse(text, { merge: true })) ? [] : check.errors.map(({ instancePath }) => instancePath);
}

const keysWithin = (node) =>
  typeof node === 'object' ? [...Object.keys(node.properties ?? {}), ...Object.values(node).flatMap(keysWithin)] : [];

test.each([
  ['compose', 'test/**/every-key.yml'],
  ['compose', 'test/package/helm/fixtures/*/docker-compose.yml'],
  ['metadata', 'test/package/helm/fixtures/*/metadata.yml'],
  ['library', 'images/templates/library.yaml'],
])('the schema of %s takes %s', (name, pattern) => {
  const files = globSync(pattern, { cwd: ROOT });
  expect(files).not.toEqual([]);
  for (const file of files) expect(faultsOf(name, read(file)), file).toEqual([]);
});

test.each([
  ['compose', 'services: {a: {x-kubernetes: {service_type: "${type}", stateful: "${s}"}}}', undefined],
  ['compose', 'services: {a: {x-kubernetes: {ingres: a.example}}}', '/services/a/x-kubernetes'],
  ['compose', 'volumes: {a: {x-kubernetes: {access_mode: Often}}}', '/volumes/a/x-kubernetes/access_mode'],
  ['metadata', '{name: a, version: 1, sensitive-parameters: b}', '/sensitive-parameters'],
  ['library', 'services: [{spec: {parameters: [{name: a, type: port}]}}]', '/services/0/spec/parameters/0/type'],
  ['trust', '{registries: {a.example: [a.pub]}, default: reject, local: accept}', undefined],
  ['trust', 'default: []', '/default'],
  ['preferences', 'repositories: [{name: a, url: b}]', undefined],
  ['preferences', 'repositories: [{name: a}]', '/repositories/0'],
  ['set', 'credentials: [{name: a, source: {env: A}}]', undefined],
  ['set', 'parameters: [{name: a, source: {file: A}}]', '/parameters/0/source'],
])('the schema of %s judges %s', (name, text, fault) => {
  expect(faultsOf(name, text)[0]).toBe(fault);
});

test('the schemas have the keys that are read', () => {
  expect(Object.keys(schema('metadata').properties).sort()).toEqual(Object.keys(METADATA).sort());
  expect(keysWithin(schema('set'))).toEqual(expect.arrayContaining([...SOURCE_KINDS]));
  const objects = read('src/compose/schema/kubernetes.ts')
    .match(/object\(\s*\{.*?\}(\);|, \[|,\n {2}\[)/gs)
    .join('');
  const kubernetesKeys = [...objects.matchAll(/[{,]\s+([a-z_]+)[:,]/g)].map(([, key]) => key);
  expect(kubernetesKeys).toContain('max_replicas');
  expect(keysWithin(schema('compose'))).toEqual(expect.arrayContaining(kubernetesKeys));
});
