import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readEnvironment } from '../../src/actions/environment.ts';
import { chooseTypedValues } from '../../src/actions/inputs/typed-values.ts';
import { resolveParameters } from '../../src/cnab/action/parameters.ts';
import { sampleBundle, withParameters } from '../support/bundle.ts';
import { scratch } from '../support/files.ts';

const bundle = sampleBundle(
  withParameters({
    'app.db': { schema: { type: 'object', default: { port: 1, tls: true } } },
    tags: { schema: { type: 'array', items: { type: 'string' } } },
  }),
);

async function valuesOf(file, ...set) {
  const parameterFiles = [join(scratch({ 'values.yml': file }), 'values.yml')];
  return resolveParameters(
    bundle,
    'install',
    await chooseTypedValues(bundle, new Map(), { parameterFiles, set }, () => {}, { host: readEnvironment() }),
  );
}

test.each([
  ['app: { db: { port: "2", none: ~ } }', [], { 'app.db': { port: '2', none: null } }],
  ['app.db: {}', [], { 'app.db': {} }],
  ['app.db.port: 2', [], { 'app.db': { port: 2, tls: true } }],
  ['', ['app.db={"a":[1]}', 'app.db.a.1=2'], { 'app.db': { a: [1, 2] } }],
  ['tags: [1.10, no]', ['tags.2=3'], { 'app.db': { port: 1, tls: true }, tags: ['1.10', 'no', '3'] }],
  ['tags: [a]', ['tags=[b, 010]'], { 'app.db': { port: 1, tls: true }, tags: ['b', '010'] }],
])('%j with %j', async (file, set, expected) => {
  expect(await valuesOf(file, ...set)).toEqual(expected);
});

test.each([
  ['app.db: { id: 9007199254740993 }', [], 'values.yml:1:15: this integer is too large'],
  ['', ['tags.1=a'], 'cannot set item "1" of a list of 0'],
  ['', ['tags=a'], 'parameter "tags" must be array (from --set tags)'],
])('%j with %j is refused', async (file, set, message) => {
  await expect(valuesOf(file, ...set)).rejects.toThrow(message);
});
