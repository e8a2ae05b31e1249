import { isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { changesNothing, compare, makePlan } from '../../invocation/plan.ts';

const resource = (kind, name, state = {}) => ({ kind, name, state });

test('sorts objects into creates, updates, removes and unchanged', () => {
  const live = [resource('service', 'old'), resource('service', 'web', { port: 1 }), resource('network', 'web')];
  const wanted = [
    resource('service', 'web', { port: 2 }),
    resource('service', 'b'),
    resource('service', 'a'),
    resource('network', 'web'),
  ];
  expect(makePlan(live, wanted)).toEqual({
    creates: [wanted[2], wanted[1]],
    updates: [{ live: live[1], wanted: wanted[0], differences: [{ path: ['port'], live: 1, wanted: 2 }] }],
    removes: [live[0]],
    unchanged: [live[2]],
  });
  expect(changesNothing(makePlan(live, live))).toBe(true);
  expect(changesNothing(makePlan(live, []))).toBe(false);
});

test('names each field that differs, whatever it is called', () => {
  expect(
    compare({ list: ['a', 'b'], same: { x: 1, y: 2 } }, { same: { y: 2, x: 1 }, list: ['a'], constructor: '' }),
  ).toEqual([
    { path: ['constructor'], live: undefined, wanted: '' },
    { path: ['list', 1], live: 'b', wanted: undefined },
  ]);
});

test('finds a difference exactly when data is unequal', () => {
  const data = fc.jsonValue({ maxDepth: 3 }).map((value) => JSON.parse(JSON.stringify(value)));
  fc.assert(
    fc.property(data, data, (one, other) => {
      expect(compare(one, structuredClone(one))).toEqual([]);
      expect(compare(one, other).length === 0).toBe(isDeepStrictEqual(one, other));
    }),
    { seed: 1 },
  );
});
