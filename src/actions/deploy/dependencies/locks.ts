import type { Host } from '../../host.ts';
import type { StateOptions } from '../../records/state.ts';
import { exclusively } from '../../recovery/lock-installation.ts';

/** Takes one more installation's lock, and gives the host that carries its lease. */
export type Lock = (host: Host, installation: string, action: string, options?: StateOptions) => Promise<Host>;

/** Runs `work`, which learns only as it goes which installations it acts on. All their locks are held until it ends. */
export async function holdingLocks<T>(work: (lock: Lock) => Promise<T>): Promise<T> {
  const releases: (() => Promise<unknown>)[] = [];
  const lock: Lock = (host, installation, action, options) =>
    new Promise((acquired, failed) => {
      const hold = (locked: Host) =>
        new Promise<void>((release) => {
          releases.unshift(() => Promise.all([release(), held]));
          acquired(locked);
        });
      const held = exclusively(host, installation, action, hold, options).catch(failed);
    });
  try {
    return await work(lock);
  } finally {
    for (const release of releases) await release();
  }
}
