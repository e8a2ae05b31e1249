import { readdir, readFile, rm, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { sha256 } from '../../../base/digest.ts';
import { writeFileAtomic } from '../../../base/files/atomic.ts';
import { makePrivateFolder } from '../../../base/files/folders.ts';

export const MOST_CACHE_ENTRIES = 512;
const MOST_ENTRY_BYTES = 64 * 1024;

/** Keeps what only an export tells, such as the digest of a compressed layer. Each file has a checksum, and any failure counts as a miss. */
export class ImageCache {
  readonly #folder: string;

  constructor(configFolder: string) {
    this.#folder = join(configFolder, 'app', 'image-cache');
  }

  async read(key: string): Promise<string | undefined> {
    const text = await readFile(this.#pathOf(key), 'utf8').catch(() => '');
    const value = text.slice(text.indexOf('\n') + 1);
    return text === sealed(key, value) ? value : undefined;
  }

  async write(key: string, value: string): Promise<void> {
    if (value.length > MOST_ENTRY_BYTES) return;
    await makePrivateFolder(this.#folder)
      .then(() => writeFileAtomic(this.#pathOf(key), sealed(key, value), { mode: 0o600 }))
      .then(() => this.#dropOldest())
      .catch(() => {});
  }

  async #dropOldest(): Promise<void> {
    const paths = (await readdir(this.#folder)).map((name) => join(this.#folder, name));
    if (paths.length <= MOST_CACHE_ENTRIES) return;
    const dated = await Promise.all(paths.map(async (path) => ({ path, time: (await stat(path)).mtimeMs })));
    for (const { path } of dated.sort((a, b) => b.time - a.time).slice(MOST_CACHE_ENTRIES)) await rm(path);
  }

  #pathOf(key: string): string {
    return join(this.#folder, sha256(key));
  }
}

const sealed = (key: string, value: string) => `${sha256(`${key}\n${value}`)}\n${value}`;
