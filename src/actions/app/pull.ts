import type { StoreEntry } from '../../cnab/bundle/store.ts';
import { formatReference, parseReference, type Reference } from '../../compose/images/reference.ts';
import { parseManifest } from '../../clients/oci/manifest.ts';
import { packageLayer } from '../../package/installer/layer.ts';
import { PackageStore } from '../../package/installer/store.ts';
import { readBarePackage } from '../share/formats/docker-app-0.6.ts';
import { readBundleAt, relocationTo } from '../share/formats/read.ts';
import { resolveRoot } from '../share/formats/root.ts';
import { registriesOf, registryOptionsOf } from '../share/access.ts';
import { keepPackage } from '../share/keep-package.ts';
import type { Shelf, SourceOptions } from '../share/config-home.ts';

export interface Transferred {
  readonly reference: string;
  readonly digest: string;
  readonly name: string;
  readonly version: string;
}

/** Keeps a registry's bundle and its package on this machine. Its images stay where they are. */
export async function pull(shelf: Shelf, argument: string, options: SourceOptions = {}): Promise<Transferred> {
  const reference = parseReference(argument);
  const { entry, about } = await fetchEntry(shelf, reference, options);
  return { reference: formatReference(reference), digest: entry.digest, name: about.name, version: about.version };
}

/** The entry is written last, so it never names what did not arrive. */
export async function fetchEntry(shelf: Shelf, reference: Reference, options: SourceOptions) {
  const where = formatReference(reference);
  const repository = registriesOf(shelf, options).repository(reference);
  const raw = await resolveRoot(repository, reference, registryOptionsOf(shelf, options));
  const { digest } = raw.descriptor;
  const keep = async (content: StoreEntry) => {
    const entry = { ...content, digest };
    await keepEntry(shelf, reference, entry);
    return entry;
  };

  const app = await readBarePackage(repository, raw, where);
  if (app) {
    const packageDigest = await new PackageStore(shelf.configFolder).save(packageLayer(app));
    return { entry: await keep({ packageDigest }), about: app.metadata };
  }
  const read = await readBundleAt(repository, parseManifest(raw, where), where);
  const { bundle, images } = read;
  const packageDigest = await keepPackage(shelf, read, where);
  return { entry: await keep({ bundle, relocation: relocationTo(reference, images), packageDigest }), about: bundle };
}

/** Under its digest, and under its tag unless a digest overruled that. */
async function keepEntry({ bundles }: Shelf, reference: Reference, entry: StoreEntry): Promise<void> {
  if (entry.digest) await bundles.write({ ...reference, digest: entry.digest }, entry);
  if (!reference.digest) await bundles.write(reference, entry);
}
