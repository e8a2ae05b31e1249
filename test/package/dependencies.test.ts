import { join } from 'node:path';
import { expect, test } from 'vitest';
import { formatProblem } from '../../src/base/errors.ts';
import { dependenciesOf } from '../../src/cnab/bundle/dependencies/check.ts';
import { wiredParameters } from '../../src/cnab/bundle/parameter-sources.ts';
import { describeDependencies } from '../../src/package/dependencies.ts';
import { loadPackage } from '../../src/package/load.ts';
import { validatePackage } from '../../src/package/validate.ts';
import { sampleBundle, withParameters } from '../support/bundle.ts';
import { scratch } from '../support/files.ts';

function declaring(dependencies) {
  const compose = 'services: { web: { image: web, environment: { URL: "${url}" } } }';
  const text = `name: shop\nversion: 1.0.0\ndependencies: ${dependencies}\n---\n${compose}\n---\nurl:\nsize: 1\n`;
  return loadPackage(join(scratch({ 'shop.dockerapp': text }), 'shop.dockerapp'));
}

async function warningsOf(app) {
  const warnings = [];
  await validatePackage(app, {
    overrides: new Map([['url', { value: 'u' }]]),
    warn: (each) => warnings.push(formatProblem(each)),
  });
  return warnings;
}

test.each(['true', 'True', 'TRUE'])('prereleases are allowed by %s', async (word) => {
  const { dependencies } = await declaring(`[{ name: db, bundle: a.example/db, prereleases: ${word} }]`);
  expect(dependencies).toMatchObject([{ prereleases: true }]);
});

test('what a package declares is what its bundle gives back', async () => {
  const parameters = '{ disk: { size: "${size}G" }, price: "$${size} or $5", zones: [a, b] }';
  const app = await declaring(
    `[{ name: db, bundle: a.example/db, version: 5.7.x, parameters: ${parameters}, outputs: { dsn: url } }]`,
  );
  const bundle = sampleBundle({ ...withParameters({ url: {}, size: {} }), ...describeDependencies(app.dependencies) });
  expect(bundle.requiredExtensions).toEqual(['io.cnab.dependencies', 'io.cnab.parameter-sources']);
  expect(dependenciesOf(bundle)).toMatchObject([{ name: 'db', bundle: 'a.example/db', ranges: ['5.7.x'] }]);
  expect(dependenciesOf(bundle)[0].parameters).toEqual({
    'disk.size': [{ kind: 'parameter', name: 'size' }, 'G'],
    price: ['$', '{size} or $5'],
    zones: ['["a","b"]'],
  });
  expect([...wiredParameters(bundle)]).toEqual([['url', { dependency: 'db', name: 'dsn' }]]);
  expect(await warningsOf(app)).toEqual([]);
  await expect(validatePackage(app, { orchestrator: 'swarm', warn() {} })).resolves.toBeUndefined();
});

test.each([
  ['{ db: { bundle: a.example/db } }', 'must be a list of mappings'],
  ['[{ name: db }]', 'the dependency "db" names no bundle'],
  ['[{ name: db, bundel: a.example/db }]', 'Did you mean "bundle"?'],
  ['[{ name: db, bundle: a.example/db, version: newest }]', 'not a range of versions'],
  ['[{ name: db, bundle: a.example/db }, { name: db, bundle: a.example/db }]', 'is listed twice'],
  ['[{ name: db, bundle: a.example/db, outputs: { dsn: uri } }]', 'no parameter "uri"'],
  ['[{ name: db, bundle: a.example/db, outputs: { a: url, b: url } }]', 'a second output to the parameter "url"'],
  ['[{ name: db, bundle: a.example/db, parameters: { a: "${sise}" } }]', 'no parameter "sise"'],
])('%s is refused at its place', async (dependencies, message) => {
  const { message: printed } = await declaring(dependencies).catch((error) => error);
  expect(printed).toMatch(/shop\.dockerapp:3:\d+: /);
  expect(printed).toContain(message);
});

test('a plain list under the key stays a note', async () => {
  expect(await warningsOf(await declaring('[redis]'))).toContainEqual(
    expect.stringContaining('unknown key "dependencies"'),
  );
});
