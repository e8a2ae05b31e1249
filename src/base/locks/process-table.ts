import { randomBytes } from 'node:crypto';
import { open, readdir, stat, unlink, utimes } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import * as v from 'valibot';
import { errorCode, StowageError, systemReason } from '../errors.ts';
import { removeLeftovers, writeFileAtomic } from '../files/atomic.ts';
import { makePrivateFolder } from '../files/folders.ts';
import { readIfPresent } from '../files/read.ts';
import { isListening, listenWhileAlive, socketFile, thisKernel } from './liveness-socket.ts';
import type { Lease } from './lock.ts';

/** Where its socket is out of reach, as from another machine, an entry counts for this long after its last renewal. */
export const EXPIRY_MS = 30_000;
const RENEWAL_MS = 3_000;

interface ProcessEntry<T> {
  readonly id: string;
  readonly content: T;
  /** Whether the process that wrote it still runs. */
  readonly alive: boolean;
  /** False when `alive` rests on the entry's age alone. */
  readonly certain: boolean;
  /** Milliseconds since its last sign of life. */
  readonly age: number;
}

interface Registration extends Lease {
  readonly id: string;
  /** Leaves the entry behind, as the death of this process would. */
  abandon(): Promise<void>;
}

/**
 * A folder in which processes say what they are doing. No entry's name is ever used twice, so anyone can remove a
 * dead one at any time without hitting its successor.
 */
export class ProcessTable<T> {
  readonly #folder: string;
  readonly #schema: v.GenericSchema<unknown, { kernel?: string; content: T }>;

  constructor(folder: string, content: v.GenericSchema<unknown, T>) {
    this.#folder = folder;
    this.#schema = v.pipe(v.string(), v.parseJson(), v.object({ kernel: v.optional(v.string()), content }));
  }

  async post(content: T): Promise<Registration> {
    const id = randomBytes(12).toString('hex');
    const file = this.#fileOf(id);
    await makePrivateFolder(this.#folder);
    // The socket comes first, or a reader could take the new entry for a dead process's.
    const closeSocket = await listenWhileAlive(this.#folder, id);
    const renew = () => utimes(file, new Date(), new Date()).catch(() => {});
    const renewal = setInterval(renew, RENEWAL_MS).unref();
    const abandon = async () => {
      clearInterval(renewal);
      await closeSocket?.();
    };
    const release = () => unlink(file).then(abandon, abandon);
    try {
      await writeFileAtomic(file, JSON.stringify({ kernel: closeSocket && thisKernel(), content }), { mode: 0o600 });
    } catch (error) {
      await release();
      throw error;
    }
    return { id, release, abandon };
  }

  async read(wanted: (content: T) => boolean): Promise<ProcessEntry<T>[]> {
    const ids = (await this.#names()).flatMap((name) => /^([0-9a-f]+)\.json$/.exec(name)?.[1] ?? []);
    const entries = await Promise.all(ids.map((id) => this.#readOne(id, wanted)));
    return entries.filter((entry) => entry !== undefined);
  }

  /** Watches an entry until it is renewed, which settles that its process lives, or until it expires or goes. */
  async isRenewed({ id }: ProcessEntry<T>): Promise<boolean> {
    const first = await renewalOf(this.#fileOf(id));
    for (let latest = first; latest !== undefined && ageOf(latest) < EXPIRY_MS; ) {
      await setTimeout(100);
      latest = await renewalOf(this.#fileOf(id));
      if (latest !== undefined && latest !== first) return true;
    }
    return false;
  }

  async remove({ id }: ProcessEntry<T>): Promise<void> {
    for (const file of [this.#fileOf(id), join(this.#folder, socketFile(id))]) await unlink(file).catch(() => {});
  }

  /** Removes what was left by processes that died while they added or removed an entry. */
  async tidy(): Promise<void> {
    await removeLeftovers(this.#folder, EXPIRY_MS);
    const names = await this.#names();
    for (const name of names) {
      const id = /^\.([0-9a-f]+)\.sock$/.exec(name)?.[1];
      const file = join(this.#folder, name);
      if (!id || names.includes(`${id}.json`)) continue;
      const made = await stat(file).catch(() => undefined);
      if (!made || ageOf(made.mtimeMs) < EXPIRY_MS) continue;
      if ((await isListening(this.#folder, id)) === false) await unlink(file).catch(() => {});
    }
  }

  async #readOne(id: string, wanted: (content: T) => boolean): Promise<ProcessEntry<T> | undefined> {
    // Entries are written atomically, so one that does not parse belongs to no running process.
    const parsed = v.safeParse(this.#schema, readIfPresent(this.#fileOf(id))?.toString());
    if (!parsed.success || !wanted(parsed.output.content)) return undefined;
    const { kernel, content } = parsed.output;
    const listening = kernel !== undefined && kernel === thisKernel() ? await isListening(this.#folder, id) : undefined;
    // Asked last: a process that removed its entry meanwhile has finished, not died.
    const renewed = await renewalOf(this.#fileOf(id));
    if (renewed === undefined) return undefined;
    const age = ageOf(renewed);
    return { id, content, age, alive: listening ?? age < EXPIRY_MS, certain: listening !== undefined };
  }

  #names(): Promise<string[]> {
    return readdir(this.#folder).catch((cause: unknown) => {
      if (errorCode(cause) === 'ENOENT') return [];
      throw new StowageError(`cannot read ${this.#folder}: ${systemReason(cause)}`, { cause });
    });
  }

  #fileOf(id: string): string {
    return join(this.#folder, `${id}.json`);
  }
}

/** A time far ahead counts as old too: a clock that was set back must not keep a dead process's entry alive. */
const ageOf = (time: number) => Math.abs(Date.now() - time);

/** Opening the file makes a network file system ask its server, where `stat` may answer from a cache. */
async function renewalOf(path: string): Promise<number | undefined> {
  try {
    const file = await open(path, 'r');
    return (await file.stat().finally(() => file.close())).mtimeMs;
  } catch (cause) {
    if (errorCode(cause) === 'ENOENT' || errorCode(cause) === 'ESTALE') return undefined;
    throw new StowageError(`cannot read ${path}: ${systemReason(cause)}`, { cause });
  }
}
