import { setImmediate as turn } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { mapBounded } from '../../invocation/collections.ts';

const numbers = Array.from({ length: 100 }, (_, index) => index);

test('starts calls in order, a few at a time, and keeps the order of results', async () => {
  const started = [];
  let [open, most] = [0, 0];
  const results = await mapBounded(numbers, async (number) => {
    started.push(number);
    most = Math.max(most, ++open);
    for (let turns = number % 5; turns >= 0; turns--) await turn();
    open--;
    return -number;
  });
  expect([started, results, most]).toEqual([numbers, numbers.map((number) => -number), 8]);
});

test('after a failure, lets open calls end and throws the earliest error', async () => {
  const ended = [];
  const work = async (number) => {
    if (number !== 5) await turn();
    ended.push(number);
    if (number === 2 || number === 5) throw new Error(`item ${number}`);
  };
  await expect(mapBounded(numbers, work)).rejects.toThrow('item 2');
  expect(ended.sort()).toEqual(numbers.slice(0, 8));
});
