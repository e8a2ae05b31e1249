import { hostname } from 'node:os';
import * as v from 'valibot';
import { StowageError } from '../errors.ts';

/** Who is at work on an installation. */
export interface Holder {
  readonly installation: string;
  readonly action: string;
  readonly pid: number;
  readonly host: string;
  readonly since: string;
  /** Tidies up and leaves, so it is worth waiting for. */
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
  /** Never fails: what it cannot remove is known to be dead all the same. */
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
    { hint: 'Wait for it to end, or stop that process.' },
  );
