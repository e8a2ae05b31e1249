import { setTimeout as sleep } from 'node:timers/promises';
import { type ErrorDetails, StowageError } from '../../base/errors.ts';
import { PATIENCE, type RegistryOptions } from './options.ts';

const LONGEST_PAUSE_MS = 120_000;

/** A failure that may be over by the next attempt. */
export class Passing extends Error {
  readonly details: ErrorDetails;
  readonly waitMs: number;

  constructor(message: string, details: ErrorDetails, retryAfter = '') {
    super(message);
    this.details = details;
    this.waitMs = (/^\d+$/.test(retryAfter) ? Number(retryAfter) * 1000 : Date.parse(retryAfter) - Date.now()) || 0;
  }
}

export type RetryOptions = Pick<RegistryOptions, 'signal' | 'debug' | 'patience'>;

export async function withRetries<Result>(attempt: (failures: number) => Promise<Result>, options: RetryOptions) {
  for (let failures = 0; ; failures++) {
    try {
      return await attempt(failures);
    } catch (error) {
      await pauseAfter(error, failures, options);
    }
  }
}

/**
 * Waits for the next attempt, or throws if there is to be none. What it throws is never `Passing`, so a source that has
 * given up is not tried all over again by the upload that reads it.
 */
export async function pauseAfter(error: unknown, earlierFailures: number, options: RetryOptions): Promise<void> {
  const { signal, debug, patience = PATIENCE } = options;
  signal?.throwIfAborted();
  if (!(error instanceof Passing)) throw error;
  if (error.waitMs > LONGEST_PAUSE_MS) {
    throw new StowageError(
      `${error.message}, and asks to wait ${Math.ceil(error.waitMs / 60_000)} minutes`,
      error.details,
    );
  }
  const pause = patience.pausesMs[earlierFailures];
  if (pause === undefined)
    throw new StowageError(`${error.message} (tried ${earlierFailures + 1} times)`, error.details);
  // Transfers that failed together should not come back together.
  const waitMs = Math.ceil(Math.max(error.waitMs, pause) + (pause * Math.random()) / 4);
  debug?.(`${error.message}; trying again in ${waitMs} ms`);
  await sleep(waitMs, undefined, { signal }).catch(() => signal?.throwIfAborted());
}
