import { expect, test } from 'vitest';
import { resolveParameters } from '../../src/cnab/parameters.ts';
import { sampleBundle, withParameters } from '../support/bundle.ts';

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
])('%j turns %j into %j', async (schema, given, p) => {
  expect(await resolveOne({ schema, required: true }, given)).toEqual({ p });
});

test.each([
  [{ type: 'integer' }, 'two', 'must be integer (from --set p)'],
  [{ type: 'integer', minimum: 1 }, '0', 'must be >= 1'],
  [{ type: 'string', enum: ['a', 'b'] }, 'c', 'must be one of "a", "b"'],
  [{ type: 'string' }, undefined, 'has no value. Give it one with --set p=VALUE.'],
])('%j refuses %j', async (schema, given, message) => {
  await expect(resolveOne({ schema, required: true }, given)).rejects.toThrow(`parameter "p" ${message}`);
});

test('a parameter of another action is not demanded', async () => {
  expect(await resolveOne({ required: true, applyTo: ['upgrade'] })).toEqual({});
});
