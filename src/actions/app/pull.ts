import { parseManifest } from '../../clients/oci/manifest.ts';
import type { StoreEntry } from '../../cnab/bundle/store.ts';
import { formatReference, parseReference, type Reference } from '../../compose/images/reference.ts';
import { packageLayer } from '../../package/installer/layer.ts';
import { PackageStore } from '../../package/installer/store.ts';
import { registriesOf, registryOptionsOf } from '../share/access.ts';
import type { ConfigHome, SourceOptions } from '../share/config-home.ts';
import { readBarePackage } from '../share/formats/docker-app-0.6.ts';
import { readBundleAt, relocationTo } from '../share/formats/read.ts';
import { resolveRoot } from '../share/formats/root.ts';
import { keepPackage } from '../share/keep-package.ts';

export interface Transferred {
  readonly reference: string;
  readonly digest: string;
  readonly name: string;
  readonly version: string;
}

/** Keeps a registry's bundle and its package on this machine. Its images stay where they are. */
export async function pull(home: ConfigHome, argument: string, options: SourceOptions = {}): Promise<Transferred> {
  const reference = parseReference(argument);
  const { entry, about } = await fetchEntry(home, reference, options);
  return { reference: formatReference(reference), digest: entry.digest, name: about.name, version: about.version };
}

/** The entry is written last, so it never names what did not arrive. */
export async function fetchEntry(home: ConfigHome, reference: Reference, options: SourceOptions) {
  const where = formatReference(reference);
  const repository = registriesOf(home, options).repository(reference);
  const raw = await resolveRoot(repository, reference, registryOptionsOf(home, options));
  const { digest } = raw.descriptor;
  const keep = async (content: StoreEntry) => {
    const entry = { ...content, digest };
    await keepEntry(home, reference, entry);
    return entry;
  };

  const app = await readBarePackage(repository, raw, where);
  if (app) {
    const packageDigest = await new PackageStore(home.configFolder).save(packageLayer(app));
    return { entry: await keep({ packageDigest }), about: app.metadata };
  }
  const read = await readBundleAt(repository, parseManifest(raw, where), where);
  const { bundle, images } = read;
  const packageDigest = await keepPackage(home, read, where);
  return { entry: await keep({ bundle, relocation: relocationTo(reference, images), packageDigest }), about: bundle };
}

/** Under its digest, and under its tag unless a digest overruled that. */
async function keepEntry({ bundles }: ConfigHome, reference: Reference, entry: StoreEntry): Promise<void> {
  if (entry.digest) await bundles.write({ ...reference, digest: entry.digest }, entry);
  if (!reference.digest) await bundles.write(reference, entry);
}
