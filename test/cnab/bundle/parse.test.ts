import { join } from 'node:path';
import { expect, test } from 'vitest';
import { definitionOf } from '../../../src/cnab/bundle/bundle.ts';
import { loadBundle, toBundle } from '../../../src/cnab/bundle/parse.ts';
import { sampleBundle, withParameters } from '../../support/bundle.ts';
import { scratch } from '../../support/files.ts';

const read = (document) => toBundle(document, 'bundle.json');
const { schemaVersion: _, ...early } = sampleBundle();

test('a current bundle is kept as it is, unknown fields and awkward names included', () => {
  const bundle = sampleBundle({ ...withParameters({ constructor: {} }), custom: { 'com.example': { a: 1 } } });
  expect(read(structuredClone(bundle))).toEqual(bundle);
});

test('the earliest dialect is brought up to date', () => {
  const bundle = read({
    ...early,
    images: null,
    actions: { inspect: { Modifies: false } },
    parameters: {
      size: {
        type: 'int',
        defaultValue: 2,
        minValue: 1,
        metadata: { description: 'Nodes' },
        destination: { path: '', env: 'SIZE' },
      },
    },
    credentials: { 'docker.context': { path: '/context', env: '' } },
  });
  expect(bundle).toEqual(
    sampleBundle({
      actions: { inspect: { modifies: false } },
      definitions: { size: { type: 'integer', default: 2, minimum: 1 } },
      parameters: { size: { definition: 'size', description: 'Nodes', destination: { env: 'SIZE' } } },
      credentials: { 'docker.context': { path: '/context', required: true } },
    }),
  );
});

test("Docker App v0.8's dialect is brought up to date", () => {
  const bundle = read({
    ...early,
    images: { web: { image: 'web:1', digest: 'sha256:1' } },
    parameters: { share: { type: 'bool', default: false, allowedValues: [false], 'apply-to': ['install'] } },
  });
  expect(bundle.images).toEqual({ web: { image: 'web:1', contentDigest: 'sha256:1' } });
  expect(bundle.definitions).toEqual({ share: { type: 'boolean', default: false, enum: [false] } });
  expect(bundle.parameters).toEqual({ share: { definition: 'share', destination: {}, applyTo: ['install'] } });
});

test.each([
  ['text', 'the document must be an object'],
  [sampleBundle({ name: undefined }), 'name is missing'],
  [sampleBundle({ invocationImages: [{ image: 1 }] }), 'invocationImages.0.image must be text'],
  [sampleBundle({ invocationImages: [] }), 'invocationImages is empty'],
  [sampleBundle({ schemaVersion: 'v2.0.0' }), 'schemaVersion is "v2.0.0"'],
  [sampleBundle({ actions: { install: {} } }), 'actions.install redefines a built-in action'],
  [sampleBundle({ parameters: { a: { definition: 'b', destination: {} } } }), 'parameters.a uses the definition "b"'],
])('a faulty bundle is refused (%#)', (document, message) => {
  expect(() => read(document)).toThrow(`bundle.json: ${message}`);
});

test.each(['9007199254740993', '9007199254740993.0'])('the default %s keeps every digit', (number) => {
  const text = JSON.stringify(sampleBundle(withParameters({ id: { schema: { type: 'integer', default: 1 } } })));
  const folder = scratch({ 'bundle.json': text.replace('"default":1', `"default":${number}`) });
  expect(loadBundle(join(folder, 'bundle.json')).definitions.id.default).toBe('9007199254740993');
});

test('a definition is secret if one that it refers to is, and may refer to itself', () => {
  const definitions = {
    outer: { allOf: [{ $ref: '#/definitions/a~1b' }], default: 'x' },
    'a/b': { writeOnly: true, $ref: '#/definitions/outer' },
  };
  const definition = definitionOf(sampleBundle({ definitions }), { definition: 'outer' });
  expect(definition).toMatchObject({ writeOnly: true, default: 'x' });
});
