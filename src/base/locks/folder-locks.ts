import { randomInt } from 'node:crypto';
import { setTimeout } from 'node:timers/promises';
import { type Attempt, type Holder, holderSchema, type Locks } from './lock.ts';
import { ProcessTable } from './process-table.ts';

/**
 * Each contender posts a notice and then looks for others. Of any two, the later one sees the earlier, so at most one
 * finds itself alone. Dead notices are simply not counted: there is no lock to break, and so no race to break it.
 */
export class FolderLocks implements Locks {
  readonly #board: ProcessTable<Holder>;

  constructor(folder: string) {
    this.#board = new ProcessTable(folder, holderSchema);
  }

  async tryAcquire(holder: Holder): Promise<Attempt> {
    await this.#board.tidy();
    for (;;) {
      const rival = await this.#findRival(holder);
      if (rival) return { rival };
      const lease = await this.#board.post(holder);
      let alone = false;
      try {
        alone = !(await this.#findRival(holder, lease.id));
        if (alone) return { lease };
      } finally {
        if (!alone) await lease.release();
      }
      // Both may have stepped back.
      await setTimeout(randomInt(10, 100));
    }
  }

  async #findRival({ installation, brief }: Holder, ownId?: string): Promise<Holder | undefined> {
    const notices = await this.#board.read((other) => shareRecords(other.installation, installation));
    for (const notice of notices.filter(({ id }) => id !== ownId)) {
      // After a quick reboot a notice is still fresh. An action finds out for sure instead of being refused.
      if (notice.alive && (notice.certain || brief || (await this.#board.isRenewed(notice)))) return notice.content;
      await this.#board.remove(notice);
    }
    return undefined;
  }
}

/** The usual file systems of macOS and Windows ignore case. */
const shareRecords = (one: string, other: string) =>
  process.platform === 'linux' ? one === other : one.toLowerCase() === other.toLowerCase();
