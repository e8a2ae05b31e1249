import { setTimeout } from 'node:timers/promises';
import { steadyMs } from '../../base/clock.ts';
import { errorMessage } from '../../base/errors.ts';
import { busy, type Lease, thisProcess } from '../../base/locks/lock.ts';
import { type Host, underLease } from '../host.ts';
import { checkStore } from '../records/other-store.ts';
import { pruneHistory } from '../records/prune.ts';
import type { StateOptions } from '../records/state.ts';
import { usualHistoryLimit } from '../store/settings.ts';
import { recover } from './recover.ts';

/** Enough for a command that is tidying up to give up on an engine, or to stop an installer. */
const WAIT_FOR_RECOVERY_MS = 60_000;

/** Runs `work` as the only action on an installation, after settling what an interrupted one left. Not reentrant. */
export async function exclusively<T>(
  host: Host,
  installation: string,
  action: string,
  work: (locked: Host) => Promise<T>,
  options?: StateOptions,
): Promise<T> {
  // Before the lock, which would create a namespace that was only mistyped.
  await checkStore(host, installation, action);
  const limit = host.clusterStore ? usualHistoryLimit(host) : 0;
  return withLock(host, installation, action, async (locked) => {
    const { removeLateContainers } = await recover(locked, installation, options);
    try {
      return await work(locked);
    } finally {
      await removeLateContainers();
      await prune(locked, installation, limit);
    }
  });
}

/** Runs `work` under the lock and nothing more. If the lock is lost, its installer stops and its writes fail. */
export async function withLock<Kind extends Host, T>(
  host: Kind,
  installation: string,
  action: string,
  work: (locked: Kind) => Promise<T>,
): Promise<T> {
  const lease = await acquire(host, installation, action);
  try {
    return await work(underLease(host, lease));
  } catch (error) {
    throw lease.lost?.aborted ? lease.lost.reason : error;
  } finally {
    await lease.release();
  }
}

async function prune(host: Host, installation: string, limit: number): Promise<void> {
  if (!host.clusterStore) return;
  await pruneHistory(host, host.clusterStore, installation, limit).catch((error: unknown) => {
    host.reporter.warn({ message: `old records of "${installation}" are kept for now: ${errorMessage(error)}` });
  });
}

async function acquire({ locks }: Host, installation: string, action: string): Promise<Lease> {
  const deadline = steadyMs() + WAIT_FOR_RECOVERY_MS;
  for (;;) {
    const { lease, rival } = await locks.tryAcquire(thisProcess(installation, action));
    if (lease) return lease;
    if (!rival.brief || steadyMs() > deadline) throw busy(rival);
    await setTimeout(50);
  }
}
