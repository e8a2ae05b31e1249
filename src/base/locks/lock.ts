import { hostname } from 'node:os';
import * as v from 'valibot';
import { StowageError } from '../errors.ts';

/** The process that holds an installation's lock. */
export interface Holder {
  readonly installation: string;
  readonly action: string;
  readonly pid: number;
  readonly host: string;
  readonly since: string;
  /** Holds the lock only for a moment, to clean up, so others wait for it instead of failing. */
  readonly brief?: boolean;
}

export const holderSchema = v.object({
  installation: v.string(),
  action: v.string(),
  pid: v.number(),
  host: v.string(),
  since: v.string(),
  brief: v.optional(v.boolean()),
});

export interface Lease {
  /** Aborts, with the error to report, if the lock is lost. Only a lock that expires can be. */
  readonly lost?: AbortSignal;
  /** Throws that error. It also notices an expiry that no timer has yet, as after a pause of the process. */
  confirm?(): void;
  /** Never fails: a lock that cannot be removed is still recognised as stale. */
  release(): Promise<void>;
}

export type Attempt =
  { readonly lease: Lease; readonly rival?: undefined } | { readonly rival: Holder; readonly lease?: undefined };

/** One lock for each installation. A holder that dies loses it, with no help from anyone. */
export interface Locks {
  /** Takes the lock or names who has it, without waiting for its release. Of several who ask at once, one gets it. */
  tryAcquire(holder: Holder): Promise<Attempt>;
}

export const thisProcess = (installation: string, action: string): Holder => ({
  installation,
  action,
  pid: process.pid,
  host: hostname(),
  since: new Date().toISOString(),
});

export const busy = ({ installation, action, pid, host, since }: Holder): StowageError =>
  new StowageError(
    `installation "${installation}" is locked: ${action} is in progress (pid ${pid} on host ${host}, since ${since})`,
    { code: 'locked', hint: 'Wait for it to end, or stop that process.' },
  );
