import { setTimeout as sleep } from 'node:timers/promises';
import * as v from 'valibot';
import { steadyMs } from '../../../../base/clock.ts';
import { StowageError } from '../../../../base/errors.ts';
import { holderSchema, type Lease } from '../../../../base/locks/lock.ts';
import type { Objects, StoredObject } from './objects.ts';

const noteSchema = v.object({
  /** Unique to one acquisition of the lock. It is empty once the lock has been found expired. */
  token: v.string(),
  holder: holderSchema,
  /** How long others must see no renewal before they take the lock. */
  expiryMs: v.number(),
  /** By the holder's clock. It never decides that a lock has expired. */
  renewed: v.number(),
});

export type LockNote = v.InferOutput<typeof noteSchema>;

export function lockNoteOf(object: StoredObject | undefined): LockNote | undefined {
  const note = v.safeParse(v.pipe(v.string(), v.parseJson(), noteSchema), object?.note);
  return object?.role === 'lock' && note.success ? note.output : undefined;
}

/**
 * Measures time by two clocks and takes the longer: the steady one stops in a suspend, and the other can be set back.
 */
export function stopwatch(): () => number {
  const [steady, wall] = [steadyMs(), Date.now()];
  return () => Math.max(steadyMs() - steady, Date.now() - wall);
}

/**
 * Renews a lock until it is released. `age` counts from before the lock was asked for. The holder gives up after two
 * thirds of the expiry, which leaves the rest for its installer to stop before anyone else can start.
 */
export function holdLock(objects: Objects, lock: StoredObject, note: LockNote, age: () => number): Lease {
  const [lost, released] = [new AbortController(), new AbortController()];
  const lose = (reason: string) =>
    lost.abort(
      new StowageError(`the lock on "${note.holder.installation}" was lost: ${reason}`, {
        code: 'locked',
        hint: 'The action was stopped. See "docker-app history" before you run it again.',
      }),
    );
  let sinceRenewal = age;
  const check = () => {
    if (sinceRenewal() > (note.expiryMs * 2) / 3) lose('it could not be renewed in time');
  };
  // A timer of its own, since a renewal may hang.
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
