import { AsyncLocalStorage } from 'node:async_hooks';
import type { Lease } from '../../../base/locks/lock.ts';

/** The leases under which the running code works. One host may serve several actions at once. */
const held = new AsyncLocalStorage<readonly Lease[]>();

const leases = () => held.getStore() ?? [];

export const under = <T>(lease: Lease, work: () => Promise<T>): Promise<T> => held.run([...leases(), lease], work);

/** Throws if a lock that the running code relies on is lost. */
export function confirmTenure(): void {
  for (const lease of leases()) lease.confirm?.();
}

/** Aborts with `signal`, or when such a lock is lost. */
export const orTenureLost = (signal: AbortSignal | undefined): AbortSignal =>
  AbortSignal.any([signal, ...leases().map(({ lost }) => lost)].filter((one) => one !== undefined));
