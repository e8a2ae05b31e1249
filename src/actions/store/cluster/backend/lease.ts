import { setTimeout as sleep } from 'node:timers/promises';
import { steadyMs } from '../../../../base/clock.ts';
import { StowageError } from '../../../../base/errors.ts';
import type { Lease } from '../../../../base/locks/lock.ts';
import { type LockNote, lockNoteOf } from './lock-note.ts';
import type { Kept, Objects } from './objects.ts';

/** A moment by two clocks: the steady one may stand still while the machine sleeps, and the other may be set back. */
export function stopwatch(): () => number {
  const [steady, wall] = [steadyMs(), Date.now()];
  return () => Math.max(steadyMs() - steady, Date.now() - wall);
}

/**
 * Renews a lock until it is released. `age` counts from before the lock was asked for. The holder gives up after two
 * thirds of the expiry, which leaves the rest for its installer to stop before anyone else can start.
 */
export function holdLock(objects: Objects, lock: Kept, note: LockNote, age: () => number): Lease {
  const [lost, released] = [new AbortController(), new AbortController()];
  const lose = (reason: string) =>
    lost.abort(
      new StowageError(`the lock on "${note.holder.installation}" was lost: ${reason}`, {
        hint: 'The action was stopped. See "docker-app history" before you run it again.',
      }),
    );
  let sinceRenewal = age;
  const check = () => {
    if (sinceRenewal() > (note.expiryMs * 2) / 3) lose('it could not be renewed in time');
  };
  // Apart from the renewals, since one of them may hang.
  const watchdog = setInterval(check, note.expiryMs / 60).unref();

  async function renew(): Promise<void> {
    const started = stopwatch();
    const now = await objects.get(lock.name);
    if (!now || lockNoteOf(now)?.token !== note.token) return lose('it was removed or taken over');
    if (await objects.annotate(now, JSON.stringify({ ...note, renewed: Date.now() }))) sinceRenewal = started;
  }
  async function keepRenewing(): Promise<void> {
    while (!lost.signal.aborted) {
      await sleep(note.expiryMs / 10, undefined, { ref: false, signal: released.signal });
      await renew().catch(() => {});
    }
  }
  keepRenewing().catch(() => {});

  return {
    lost: lost.signal,
    confirm() {
      check();
      lost.signal.throwIfAborted();
    },
    async release() {
      clearInterval(watchdog);
      released.abort();
      await objects.delete(lock).catch(() => {});
    },
  };
}
