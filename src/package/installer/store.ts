import { join } from 'node:path';
import { digestOf } from '../../base/digest.ts';
import { StowageError } from '../../base/errors.ts';
import { writeFileAtomic } from '../../base/files/atomic.ts';
import { makePrivateFolder } from '../../base/files/folders.ts';
import { readIfPresent } from '../../base/files/read.ts';
import type { AppPackage } from '../package.ts';

/** The layer of each package that was bundled, by digest, so that an old revision always means the same files. */
export class PackageStore {
  readonly #folder: string;

  constructor(configFolder: string) {
    this.#folder = join(configFolder, 'app', 'packages', 'sha256');
  }

  has(digest: string): boolean {
    return this.read(digest) !== undefined;
  }

  /** A damaged layer counts as missing, and saving it again repairs it. */
  read(digest: string): Buffer | undefined {
    const layer = readIfPresent(this.#pathOf(digest));
    return layer && digestOf(layer) === digest ? layer : undefined;
  }

  async load(digest: string): Promise<AppPackage | undefined> {
    const layer = this.read(digest);
    return layer && (await import('./layer.ts')).packageInLayer(layer, this.#pathOf(digest));
  }

  /** Gives the layer's digest. */
  async save(layer: Buffer): Promise<string> {
    const digest = digestOf(layer);
    if (this.has(digest)) return digest;
    await makePrivateFolder(this.#folder);
    await writeFileAtomic(this.#pathOf(digest), layer, { mode: 0o600 });
    return digest;
  }

  #pathOf(digest: string): string {
    const hex = /^sha256:([0-9a-f]{64})$/.exec(digest)?.[1];
    if (!hex) throw new StowageError(`"${digest}" is not the digest of a package`);
    return join(this.#folder, `${hex}.tar`);
  }
}
