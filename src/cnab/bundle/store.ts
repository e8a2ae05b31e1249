import { dirname, join } from 'node:path';
import * as v from 'valibot';
import { StowageError } from '../../base/errors.ts';
import { writeFileAtomic } from '../../base/files/atomic.ts';
import { makePrivateFolder } from '../../base/files/folders.ts';
import { namesIn, readIfPresent, statIfPresent } from '../../base/files/read.ts';
import { canonicalJson } from '../../base/json/canonical.ts';
import { checkShape, parseJson } from '../../base/json/read.ts';
import type { Reference } from '../../compose/images/reference.ts';
import type { Bundle } from './bundle.ts';
import { type Evidence, evidenceSchema } from './evidence.ts';
import { parseBundle } from './parse.ts';

export interface StoreEntry {
  /** What Docker App v0.6 pushed has none, as it is only a package. */
  readonly bundle?: Bundle;
  /** Each image reference of the bundle, and where that image is now. */
  readonly relocation?: Readonly<Record<string, string>>;
  /** The digest that the entry has in its registry. */
  readonly digest?: string;
  /** Where the package store has the package, for a bundle whose labels do not say. */
  readonly packageDigest?: string;
  readonly evidence?: Evidence;
}

/** All else is kept inside the bundle's own file, so that one rename writes a whole entry. Other readers ignore it. */
const NOTES = 'io.stowage.entry';

const fileSchema = v.object({
  invocationImages: v.optional(v.unknown()),
  [NOTES]: v.optional(
    v.object({
      relocation: v.optional(v.record(v.string(), v.string())),
      digest: v.optional(v.string()),
      packageDigest: v.optional(v.string()),
      evidence: v.optional(evidenceSchema),
    }),
  ),
});

/** Bundles by reference on this machine, in the layout of Docker App v0.8. */
export class BundleStore {
  readonly #folder: string;

  constructor(folder: string) {
    this.#folder = folder;
  }

  find(reference: Reference): Bundle | undefined {
    return this.read(reference)?.bundle;
  }

  save(reference: Reference, bundle: Bundle): Promise<void> {
    return this.write(reference, { bundle });
  }

  read(reference: Reference): StoreEntry | undefined {
    const file = this.#fileOf(reference);
    const bytes = readIfPresent(file);
    if (!bytes) return undefined;
    const { invocationImages, [NOTES]: notes } = checkShape(parseJson(bytes, file), fileSchema, file);
    if (!invocationImages && notes?.packageDigest) return notes;
    const { [NOTES]: _, ...bundle }: Bundle & { [NOTES]?: unknown } = parseBundle(bytes, file);
    return { ...notes, bundle };
  }

  /** None if the entry is damaged, so that it can be written anew. */
  signaturesOf(reference: Reference): Evidence['signatures'] {
    try {
      return this.read(reference)?.evidence?.signatures ?? [];
    } catch (error) {
      if (error instanceof StowageError) return [];
      throw error;
    }
  }

  /** The tags that this machine has of a repository. */
  tagsOf({ registry, repository }: Reference): string[] {
    const folder = dirname(this.#fileOf({ registry, repository }));
    return (statIfPresent(folder) ? namesIn(folder) : []).flatMap((name) => /^(\w.*)\.json$/.exec(name)?.[1] ?? []);
  }

  async write(
    reference: Reference,
    { bundle, relocation, digest, packageDigest, evidence }: StoreEntry,
  ): Promise<void> {
    const file = this.#fileOf(reference);
    const notes = relocation || digest || packageDigest ? { relocation, digest, packageDigest, evidence } : undefined;
    await makePrivateFolder(dirname(file));
    await writeFileAtomic(file, canonicalJson({ ...bundle, [NOTES]: notes }), { mode: 0o600 });
  }

  #fileOf({ registry, repository, tag = 'latest', digest }: Reference): string {
    const entry = digest ? join('_digests', ...digest.split(':')) : join('_tags', tag);
    return join(this.#folder, registry.replaceAll(':', '_'), repository, `${entry}.json`);
  }
}

/** The store in a Docker configuration folder. */
export const bundleStoreIn = (configFolder: string): BundleStore =>
  new BundleStore(join(configFolder, 'app', 'bundles'));
