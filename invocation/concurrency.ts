import { setTimeout as sleep } from 'node:timers/promises';
import { steadyMs } from '../src/base/clock.ts';

const CALLS_AT_ONCE = 8;

/**
 * Maps with a bounded number of calls under way, started in the order of the items. After a failure it starts no
 * more, lets the others end, and throws the error of the earliest item.
 */
export async function mapBounded<Item, Result>(
  items: readonly Item[],
  work: (item: Item) => Promise<Result>,
): Promise<Result[]> {
  const results: Result[] = [];
  const failures = new Map<number, unknown>();
  const queue = items.entries();
  const worker = async () => {
    for (const [index, item] of queue) {
      if (failures.size > 0) return;
      try {
        results[index] = await work(item);
      } catch (error) {
        failures.set(index, error);
      }
    }
  };
  await Promise.all(Array.from({ length: CALLS_AT_ONCE }, worker));
  if (failures.size > 0) throw failures.get(Math.min(...failures.keys()));
  return results;
}

/** Asks again, less and less often, until the answer is yes or the time is up. */
export async function waitUntil(isDone: () => Promise<boolean>, patienceMs: number): Promise<boolean> {
  const deadline = steadyMs() + patienceMs;
  for (let pause = 25; !(await isDone()); pause = Math.min(pause * 1.5, 500)) {
    if (steadyMs() >= deadline) return false;
    await sleep(pause);
  }
  return true;
}

/** Repeats a call while it fails in a way that passes. When the time is up, its last error stands. */
export async function retry(
  call: (isRepeat: boolean) => Promise<unknown>,
  passes: (error: unknown) => boolean,
  patienceMs: number,
): Promise<void> {
  const errors: unknown[] = [];
  const attempt = () =>
    call(errors.length > 0).then(
      () => true,
      (error: unknown) => {
        if (!passes(error)) throw error;
        errors.push(error);
        return false;
      },
    );
  if (!(await waitUntil(attempt, patienceMs))) throw errors.at(-1);
}
