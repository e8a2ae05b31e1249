import { readdir } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { errorCode, StowageError, systemReason } from '../errors.ts';
import { writeFileAtomic } from '../files/atomic.ts';
import { makePrivateFolder } from '../files/folders.ts';
import { readIfPresent } from '../files/optional.ts';
import type { Backend, ItemType } from './backend.ts';

const EXTENSIONS: Record<ItemType, string> = { installations: '', claims: '.json', results: '.json', outputs: '' };

/** One file per item, in cnab-go's layout, readable by this user alone. */
export class FileBackend implements Backend {
  readonly #folder: string;

  constructor(folder: string) {
    this.#folder = folder;
  }

  async list(type: ItemType, group: string): Promise<string[]> {
    const folder = join(this.#folder, type, segment(group));
    const names = await readdir(folder).catch((cause: unknown) => {
      if (errorCode(cause) === 'ENOENT') return [];
      throw new StowageError(`cannot read ${folder}: ${systemReason(cause)}`, { cause });
    });
    const extension = EXTENSIONS[type];
    // A dot-file is a write that never finished.
    return names
      .filter((name) => name.endsWith(extension) && !name.startsWith('.'))
      .map((name) => name.slice(0, name.length - extension.length));
  }

  async read(type: ItemType, group: string, key: string): Promise<Buffer | undefined> {
    return readIfPresent(this.locate(type, group, key));
  }

  async write(type: ItemType, group: string, key: string, data: Uint8Array): Promise<void> {
    const file = this.locate(type, group, key);
    await makePrivateFolder(dirname(file));
    await writeFileAtomic(file, data, { mode: 0o600 });
  }

  locate(type: ItemType, group: string, key: string): string {
    return join(this.#folder, type, segment(group), segment(key) + EXTENSIONS[type]);
  }
}

function segment(name: string): string {
  if (/^\.|[/\\\0]/.test(name)) throw new StowageError(`"${name}" cannot be the name of a record`);
  return name;
}
