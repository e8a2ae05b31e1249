import { setTimeout as sleep } from 'node:timers/promises';
import { steadyMs } from './clock.ts';

/** Gives the milliseconds to wait before the next attempt, or `undefined` to give up. `retries` counts from 0. */
export type Backoff = (retries: number, error?: unknown) => number | undefined;

export interface RetryPolicy {
  /** Whether another attempt could succeed. Any other error is thrown at once. */
  isTransient(error: unknown): boolean;
  readonly backoff: Backoff;
  readonly signal?: AbortSignal;
}

/** Repeats `attempt` while it fails with a transient error. When the policy gives up, the last error is thrown. */
export async function retry<Result>(
  attempt: (retries: number) => Promise<Result>,
  policy: RetryPolicy,
): Promise<Result> {
  for (let retries = 0; ; retries++) {
    try {
      return await attempt(retries);
    } catch (error) {
      await pauseOrThrow(error, retries, policy);
    }
  }
}

/** The step between two attempts, for a caller that needs a loop of its own, such as a generator. */
export async function pauseOrThrow(error: unknown, retries: number, policy: RetryPolicy): Promise<void> {
  const { isTransient, backoff, signal } = policy;
  signal?.throwIfAborted();
  const pauseMs = isTransient(error) ? backoff(retries, error) : undefined;
  if (pauseMs === undefined) throw error;
  // The timer would throw an error of its own in place of the signal's reason.
  if (pauseMs > 0) await sleep(pauseMs, undefined, { signal }).catch(() => signal?.throwIfAborted());
}

/** Pauses that grow from 25 ms to half a second, until `timeoutMs` from now. */
export function backoffFor(timeoutMs: number): Backoff {
  const deadline = steadyMs() + timeoutMs;
  return (retries) => (steadyMs() < deadline ? Math.min(25 * 1.5 ** retries, 500) : undefined);
}

/** Polls, less and less often, and tells whether `isDone` came true in time. */
export async function waitUntil(isDone: () => Promise<boolean>, timeoutMs: number): Promise<boolean> {
  const backoff = backoffFor(timeoutMs);
  for (let retries = 0; !(await isDone()); retries++) {
    const pauseMs = backoff(retries);
    if (pauseMs === undefined) return false;
    await sleep(pauseMs);
  }
  return true;
}
