import { setTimeout } from 'node:timers/promises';
import { busy, type Lease, thisProcess } from '../locks/lock.ts';
import type { Host } from './host.ts';
import type { StandingOptions } from './installation.ts';
import { locksOf } from './locking.ts';
import { recover } from './recovery.ts';

/** Enough for a command that is tidying up to give up on an engine, or to stop an installer. */
const PATIENCE_MS = 60_000;

/** Runs `work` as the only action on an installation, after settling what an interrupted one left. Not reentrant. */
export async function exclusively<T>(
  host: Host,
  installation: string,
  action: string,
  work: () => Promise<T>,
  options?: StandingOptions,
): Promise<T> {
  const lease = await acquire(host, installation, action);
  try {
    await recover(host, installation, options);
    return await work();
  } finally {
    await lease.release();
  }
}

async function acquire(host: Host, installation: string, action: string): Promise<Lease> {
  const deadline = performance.now() + PATIENCE_MS;
  for (;;) {
    const { lease, rival } = await locksOf(host).tryAcquire(thisProcess(installation, action));
    if (lease) return lease;
    if (!rival.brief || performance.now() > deadline) throw busy(rival);
    await setTimeout(50);
  }
}
