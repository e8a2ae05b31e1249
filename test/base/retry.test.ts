import { expect, test } from 'vitest';
import { backoffFor, retry, waitUntil } from '../../src/base/retry.ts';

const failing =
  (...messages) =>
  async (retries) => {
    if (messages.length > 0) throw new Error(messages.shift());
    return retries;
  };

const whileBusy = (backoff, signal?) => ({ isTransient: ({ message }) => message === 'busy', backoff, signal });

test('repeats only after a transient error, and only while there is time', async () => {
  await expect(retry(failing('busy', 'busy'), whileBusy(backoffFor(60_000)))).resolves.toBe(2);
  await expect(retry(failing('busy', 'broken'), whileBusy(backoffFor(60_000)))).rejects.toThrow('broken');
  await expect(retry(failing('busy'), whileBusy(backoffFor(0)))).rejects.toThrow('busy');
});

test('makes one attempt more than there are pauses', async () => {
  const policy = whileBusy((retries) => [0, 1][retries]);
  await expect(retry(failing('busy', 'busy'), policy)).resolves.toBe(2);
  await expect(retry(failing('busy', 'busy', 'busy'), policy)).rejects.toThrow('busy');
});

test("a signal ends a pause with the signal's own reason", async () => {
  const controller = new AbortController();
  setTimeout(() => controller.abort(new Error('canceled')), 10);
  const policy = whileBusy(() => 60_000, controller.signal);
  await expect(retry(failing('busy'), policy)).rejects.toThrow('canceled');
});

test('pauses grow by half, up to half a second', () => {
  const backoff = backoffFor(60_000);
  expect([0, 1, 2, 8, 5000].map((retries) => backoff(retries))).toEqual([25, 37.5, 56.25, 500, 500]);
});

test('waitUntil tells whether the condition came true in time', async () => {
  let polls = 0;
  expect(await waitUntil(async () => ++polls === 3, 60_000)).toBe(true);
  expect(await waitUntil(async () => false, 0)).toBe(false);
});
