import { randomInt } from 'node:crypto';
import { setTimeout } from 'node:timers/promises';
import { type Attempt, type Holder, holderSchema, type Locks } from './lock.ts';
import { ProcessTable } from './process-table.ts';

/**
 * Each contender adds itself to a process table, then looks for others. Of any two, the later one sees the earlier, so
 * at most one finds itself alone. Entries of dead processes are ignored: there is no stale lock to break, and so no
 * race to break it.
 */
export class FolderLocks implements Locks {
  readonly #table: ProcessTable<Holder>;

  constructor(folder: string) {
    this.#table = new ProcessTable(folder, holderSchema);
  }

  async tryAcquire(holder: Holder): Promise<Attempt> {
    await this.#table.tidy();
    for (;;) {
      const rival = await this.#findRival(holder);
      if (rival) return { rival };
      const lease = await this.#table.post(holder);
      let alone = false;
      try {
        alone = !(await this.#findRival(holder, lease.id));
        if (alone) return { lease };
      } finally {
        if (!alone) await lease.release();
      }
      // Two contenders can see each other and both withdraw. A random pause lets one of them win the next round.
      await setTimeout(randomInt(10, 100));
    }
  }

  async #findRival({ installation, brief }: Holder, ownId?: string): Promise<Holder | undefined> {
    const entries = await this.#table.read((other) => shareRecords(other.installation, installation));
    for (const entry of entries.filter(({ id }) => id !== ownId)) {
      // After a quick reboot, a dead process's entry still looks recent. Wait for a renewal before giving way to it.
      if (entry.alive && (entry.certain || brief || (await this.#table.isRenewed(entry)))) return entry.content;
      await this.#table.remove(entry);
    }
    return undefined;
  }
}

/** The usual file systems of macOS and Windows ignore case. */
const shareRecords = (one: string, other: string) =>
  process.platform === 'linux' ? one === other : one.toLowerCase() === other.toLowerCase();
