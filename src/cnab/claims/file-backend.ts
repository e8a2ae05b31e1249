import { type Dirent, existsSync, lstatSync, readdirSync } from 'node:fs';
import { rm, rmdir } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { errorCode, StowageError, systemReason } from '../../base/errors.ts';
import { writeFileAtomic } from '../../base/files/atomic.ts';
import { makePrivateFolder } from '../../base/files/folders.ts';
import { readIfPresent } from '../../base/files/read.ts';
import type { Backend, ItemType } from './backend.ts';
import { DamagedRecordError } from './errors.ts';

const EXTENSIONS: Record<ItemType, string> = { installations: '', claims: '.json', results: '.json', outputs: '' };

const UNFINISHED = /^\..*\.tmp$/;
const UNSAFE = /^\.\.?$|[/\\\0]/;

/** One file per item, in cnab-go's layout, readable by this user alone. */
export class FileBackend implements Backend {
  readonly #folder: string;

  constructor(folder: string) {
    this.#folder = folder;
  }

  async list(type: ItemType, group: string): Promise<string[]> {
    const extension = EXTENSIONS[type];
    return entriesOf(join(this.#folder, type, segment(group)))
      .filter(({ name }) => name.endsWith(extension) && !UNFINISHED.test(name))
      .map(({ name }) => name.slice(0, name.length - extension.length));
  }

  async groups(type: ItemType, key?: string): Promise<string[]> {
    return entriesOf(join(this.#folder, type))
      .filter((entry) => !entry.isFile() && !UNSAFE.test(entry.name))
      .map(({ name }) => name)
      .filter((group) => key === undefined || existsSync(this.locate(type, group, key)));
  }

  async read(type: ItemType, group: string, key: string): Promise<Buffer | undefined> {
    return readRecordFile(this.locate(type, group, key));
  }

  async write(type: ItemType, group: string, key: string, data: Uint8Array): Promise<void> {
    const file = this.locate(type, group, key);
    await makePrivateFolder(dirname(file));
    await writeFileAtomic(file, data, { mode: 0o600 });
  }

  async delete(type: ItemType, group: string, key: string): Promise<void> {
    const file = this.locate(type, group, key);
    await rm(file, { force: true, recursive: true }).catch((cause: unknown) => {
      throw new StowageError(`cannot delete ${file}: ${systemReason(cause)}`, { cause });
    });
    // This fails while the group has other items.
    if (group) await rmdir(dirname(file)).catch(() => {});
  }

  locate(type: ItemType, group: string, key: string): string {
    if (!key) throw new StowageError('an empty text cannot be the name of a record', { code: 'invalid-value' });
    return join(this.#folder, type, segment(group), segment(key) + EXTENSIONS[type]);
  }
}

function segment(name: string): string {
  if (UNSAFE.test(name)) throw new StowageError(`"${name}" cannot be the name of a record`, { code: 'invalid-value' });
  return name;
}

export function entriesOf(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true });
  } catch (cause) {
    if (errorCode(cause) === 'ENOENT') return [];
    const error = new StowageError(`cannot read ${folder}: ${systemReason(cause)}`, { cause });
    throw errorCode(cause) === 'ENOTDIR' ? new DamagedRecordError(error) : error;
  }
}

export function readRecordFile(file: string): Buffer | undefined {
  try {
    const bytes = readIfPresent(file);
    if (bytes || !lstatSync(file, { throwIfNoEntry: false })?.isSymbolicLink()) return bytes;
    throw new StowageError('this is a link to nothing', { place: { file } });
  } catch (error) {
    throw error instanceof StowageError ? new DamagedRecordError(error) : error;
  }
}
