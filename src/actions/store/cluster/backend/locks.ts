import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { steadyMs } from '../../../../base/clock.ts';
import { sha256 } from '../../../../base/digest.ts';
import { StowageError } from '../../../../base/errors.ts';
import type { Attempt, Holder, Locks } from '../../../../base/locks/lock.ts';
import { holdLock, type LockNote, lockNoteOf, stopwatch } from './lease.ts';
import type { Objects, StoredObject } from './objects.ts';

interface LockOptions {
  readonly expiryMs?: number;
  /** Called once when a holder has stopped renewing, and the wait for its lock to expire begins. */
  readonly onSilence?: (holder: Holder, remainingMs: number) => void;
}

export const lockName = (installation: string): string => `stowage-lock-${sha256(installation).slice(0, 32)}`;

/**
 * A lock is an object, and the cluster lets only one have its name. It has expired when a contender has itself
 * watched it go unrenewed for long enough, so no two machines' clocks are ever compared for that.
 */
export class ClusterLocks implements Locks {
  readonly #objects: Objects;
  readonly #options: LockOptions;

  constructor(objects: Objects, options: LockOptions = {}) {
    this.#objects = objects;
    this.#options = options;
  }

  async tryAcquire(holder: Holder): Promise<Attempt> {
    const name = lockName(holder.installation);
    const { expiryMs = 30_000 } = this.#options;
    for (;;) {
      const age = stopwatch();
      const own = { token: randomUUID(), holder, expiryMs, renewed: Date.now() };
      const data = Buffer.from(holder.installation);
      const lock = await this.#objects.create({ name, role: 'lock', note: JSON.stringify(own), data });
      if (!lock) continue;
      const note = lockNoteOf(lock);
      if (!note) {
        throw new StowageError(
          `${this.#objects.describe(name)} is in the way of the lock on "${holder.installation}"`,
          {
            code: 'locked',
            hint: 'It is no lock, so it is left alone. Remove it if nothing needs it.',
          },
        );
      }
      if (note.token === own.token) return { lease: holdLock(this.#objects, lock, note, age) };
      // A brief clean-up trusts the timestamp instead of waiting for a renewal: leaving a lock alone is always safe.
      const seemsAlive = holder.brief && Math.abs(Date.now() - note.renewed) < note.expiryMs;
      if (note.token && (seemsAlive || (await this.#isRenewed(lock, note)))) return { rival: note.holder };
      await this.#breakLock(lock, note);
    }
  }

  /** Waits for the holder's next renewal. False if the lock is removed or expires first. */
  async #isRenewed(lock: StoredObject, { holder, token, expiryMs }: LockNote): Promise<boolean> {
    const start = steadyMs();
    let told = false;
    for (let waited = 0; waited < expiryMs; waited = steadyMs() - start) {
      if (!told && waited > expiryMs / 5) {
        this.#options.onSilence?.(holder, expiryMs - waited);
        told = true;
      }
      await sleep(expiryMs / 60);
      const now = await this.#objects.get(lock.name);
      if (now?.version !== lock.version) return lockNoteOf(now)?.token === token;
    }
    return false;
  }

  /** Revoking is a conditional write, so it fails after a last-moment renewal. Deleting by ID spares a newer lock. */
  async #breakLock(lock: StoredObject, note: LockNote): Promise<void> {
    if (!note.token || (await this.#objects.annotate(lock, JSON.stringify({ ...note, token: '' })))) {
      await this.#objects.delete(lock);
    }
  }
}
