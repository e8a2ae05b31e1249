import { type ErrorDetails, StowageError } from '../../base/errors.ts';
import { type RetryPolicy, retry } from '../../base/retry.ts';
import { DEFAULT_TIMING, type RegistryOptions } from './options.ts';

const LONGEST_PAUSE_MS = 120_000;

/** A failure that may be over by the next attempt. */
export class TransientError extends Error {
  readonly details: ErrorDetails;
  readonly waitMs: number;

  constructor(message: string, details: ErrorDetails, retryAfter = '') {
    super(message);
    this.details = details;
    this.waitMs = (/^\d+$/.test(retryAfter) ? Number(retryAfter) * 1000 : Date.parse(retryAfter) - Date.now()) || 0;
  }
}

export type RetryOptions = Pick<RegistryOptions, 'signal' | 'debug' | 'timing'>;

export const withRetries = <Result>(attempt: (retries: number) => Promise<Result>, options: RetryOptions) =>
  retry(attempt, retryPolicy(options));

/**
 * Gives up with a `StowageError`, never a `TransientError`: otherwise an upload would retry a download that it reads
 * from, and that has already used up its own attempts.
 */
export function retryPolicy({ signal, debug, timing = DEFAULT_TIMING }: RetryOptions): RetryPolicy {
  return {
    signal,
    isTransient: (error) => error instanceof TransientError,
    backoff(retries, error) {
      const { message, details, waitMs } = error as TransientError;
      if (waitMs > LONGEST_PAUSE_MS) {
        throw new StowageError(`${message}, and asks to wait ${Math.ceil(waitMs / 60_000)} minutes`, details);
      }
      const pause = timing.pausesMs[retries];
      if (pause === undefined) throw new StowageError(`${message} (tried ${retries + 1} times)`, details);
      // Jitter, so that transfers that failed together do not all come back together.
      const pauseMs = Math.ceil(Math.max(waitMs, pause) + (pause * Math.random()) / 4);
      debug?.(`${message}; trying again in ${pauseMs} ms`);
      return pauseMs;
    },
  };
}
