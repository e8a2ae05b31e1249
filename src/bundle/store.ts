import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Reference } from '../docker/reference.ts';
import { writeFileAtomic } from '../files/atomic.ts';
import { makePrivateFolder } from '../files/folders.ts';
import { canonicalJson } from '../json/canonical.ts';
import type { Bundle } from './bundle.ts';
import { loadBundle } from './parse.ts';

/** Bundles by reference on this machine, in the layout of Docker App v0.8. */
export class BundleStore {
  readonly #folder: string;

  constructor(folder: string) {
    this.#folder = folder;
  }

  find(reference: Reference): Bundle | undefined {
    const file = this.#fileOf(reference);
    return existsSync(file) ? loadBundle(file) : undefined;
  }

  async save(reference: Reference, bundle: Bundle): Promise<void> {
    const file = this.#fileOf(reference);
    await makePrivateFolder(dirname(file));
    await writeFileAtomic(file, canonicalJson(bundle), { mode: 0o600 });
  }

  #fileOf({ registry, repository, tag = 'latest', digest }: Reference): string {
    const entry = digest ? join('_digests', ...digest.split(':')) : join('_tags', tag);
    return join(this.#folder, registry.replaceAll(':', '_'), repository, `${entry}.json`);
  }
}
