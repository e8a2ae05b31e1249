import { expect, test } from 'vitest';
import { resolveParameters } from '../../../src/cnab/action/parameters.ts';
import { sampleBundle, withParameters } from '../../support/bundle.ts';

const resolveOne = (declared, value) => {
  const given = new Map(value === undefined ? [] : [['p', { value, origin: '--set p' }]]);
  return resolveParameters(sampleBundle(withParameters({ p: declared })), 'install', given);
};

test.each([
  [{ type: 'string' }, '010', '010'],
  [{ type: 'integer', minimum: 1 }, '3', 3],
  [{ type: 'boolean' }, 'false', false],
  [{ type: 'array' }, '["a"]', ['a']],
  [{ type: 'string', default: 'x' }, undefined, 'x'],
  [{ type: 'string', default: 'x' }, '', ''],
  [{ type: ['integer', 'string'] }, '3', '3'],
  [{ enum: [1, 2] }, '2', 2],
  [{ anyOf: [{ type: 'integer' }, { type: 'null' }] }, 'null', null],
  [{ type: 'integer', minimum: 1 }, '9007199254740993', '9007199254740993'],
  [{ type: 'object' }, '{"id":9007199254740993}', '{"id":9007199254740993}'],
  [{ type: 'object' }, '{"id":"\\"9007199254740993"}', { id: '"9007199254740993' }],
  [{ $id: 'https://example.com/#p', type: 'string', pattern: '^[a-z\\_]+$' }, 'a_b', 'a_b'],
  [{ definitions: { n: { type: 'integer' } }, type: 'array', items: { $ref: '#/definitions/n' } }, '[1]', [1]],
])('%j turns %j into %j', async (schema, given, p) => {
  expect(await resolveOne({ schema, required: true }, given)).toEqual({ p });
});

test.each([
  [{ type: 'integer' }, 'two', 'must be integer (from --set p)'],
  [{ type: 'integer', minimum: 1 }, '0', 'must be >= 1'],
  [{ type: 'string', enum: ['a', 'b'] }, 'c', 'must be one of "a", "b"'],
  [{ type: 'string', enum: ['marker'], writeOnly: true }, 'c', 'must be one of the values that the bundle allows'],
  [{ type: 'number' }, '1e999', 'must be number'],
  [{ type: 'integer', maximum: 5 }, '9007199254740993', 'must be <= 5'],
  [{ type: 'array', items: { type: 'integer' } }, '[1,"a"]', 'at /1 must be integer'],
  [{ type: 'string' }, undefined, 'has no value. Give it one with --set p=VALUE.'],
])('%j refuses %j', async (schema, given, message) => {
  await expect(resolveOne({ schema, required: true }, given)).rejects.toThrow(`parameter "p" ${message}`);
});

test('a parameter of another action is not demanded', async () => {
  expect(await resolveOne({ required: true, applyTo: ['upgrade'] })).toEqual({});
});

test('a definition that cannot be used is named', async () => {
  const schema = { $ref: 'https://example.com/elsewhere.json' };
  await expect(resolveOne({ schema }, 'x')).rejects.toThrow('the definition "p" of bundle "sample" is not a usable');
});
