import { setImmediate } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { sharingReads } from '../../../src/clients/kubernetes/shared-reads.ts';

const READ = { method: 'GET', path: '/pods', query: { labelSelector: 'a' } };

/** Each answer is the number of its call. */
function counting() {
  let calls = 0;
  return sharingReads(async () => ++calls);
}

it('makes one call for equal reads at one moment, and one for each other call', async () => {
  const send = counting();
  const write = { ...READ, method: 'DELETE' };
  const calls = [READ, { ...READ }, { ...READ, query: { labelSelector: 'b' } }, write, write];
  expect(await Promise.all(calls.map(send))).toEqual([1, 1, 2, 3, 4]);
});

it('reads again after a write, even one that fails', async () => {
  let calls = 0;
  const send = sharingReads(async ({ method }) => (method === 'GET' ? ++calls : Promise.reject(new Error('conflict'))));
  await send(READ);
  await expect(send({ ...READ, method: 'PATCH' })).rejects.toThrow('conflict');
  expect(await send(READ)).toBe(2);
});

it('does not let a later read wait on one that hangs', async () => {
  const answers = [new Promise(() => {}), Promise.resolve('fresh')];
  const send = sharingReads(() => answers.shift());
  void send(READ);
  await setImmediate();
  expect(await send(READ)).toBe('fresh');
});
