import { digestOf } from '../../base/digest.ts';
import { StowageError } from '../../base/errors.ts';
import { parseManifest } from '../../clients/oci/manifest.ts';
import { invocationImageOf } from '../../cnab/action/operation.ts';
import { bundleStoreIn, type StoreEntry } from '../../cnab/bundle/store.ts';
import { declaredName, PARAMETER_NAMES } from '../../cnab/bundle/well-known.ts';
import { formatReference, type Reference } from '../../compose/images/reference.ts';
import { ownInvocationImage, recipeOf } from '../../package/installer/labels.ts';
import { packageInLayer, packageLayer } from '../../package/installer/layer.ts';
import { PackageStore } from '../../package/installer/store.ts';
import { readBarePackage } from '../formats/docker-app-0.6.ts';
import { readPackageLayer } from '../formats/package-layer.ts';
import { type ReadBundle, readBundleAt, relocationTo } from '../formats/read.ts';
import { resolveRoot } from '../formats/root.ts';
import type { BaseHost } from '../host.ts';
import { type RegistryAccess, registryOptionsOf } from '../registry-options.ts';
import { untrusted } from '../trust/demand.ts';
import { type Scrutiny, scrutinize } from '../trust/scrutinize.ts';
import { registriesOf } from './registries.ts';

/** Copies a registry's bundle and package to this machine. The entry is written last, so it never names what did not arrive. */
export async function fetchEntry(
  host: BaseHost,
  reference: Reference,
  options: RegistryAccess,
  scrutiny: Scrutiny = {},
) {
  const where = formatReference(reference);
  const repository = registriesOf(host, options).repository(reference);
  const raw = await resolveRoot(repository, reference, registryOptionsOf(host, options));
  const { digest } = raw.descriptor;
  const keep = async (content: StoreEntry) => {
    const entry = { ...content, digest };
    await keepEntry(host, reference, entry);
    return entry;
  };

  const app = await readBarePackage(repository, raw, where);
  if (app) {
    if (scrutiny.demand) throw untrusted(`${where} is a bare package, whose signature is not read`, 'Push it again.');
    const packageDigest = await new PackageStore(host.configFolder).save(packageLayer(app));
    return { entry: await keep({ packageDigest }), about: app.metadata };
  }
  const read = await readBundleAt(repository, parseManifest(raw, where), where);
  const { bundle, images } = read;
  const relocation = relocationTo(reference, images);
  const { evidence, signedBy } = await scrutinize(host, repository, read, { reference: where, relocation }, scrutiny);
  const packageDigest = await keepPackage(host, read, where);
  return { entry: await keep({ bundle, relocation, packageDigest, evidence }), about: bundle, signedBy };
}

/** Replaces this machine's entry for what it has just written. That is fetched by digest, as the tag may move again. */
export async function keepPublished(host: BaseHost, reference: Reference, digest: string, options: RegistryAccess) {
  const { entry } = await fetchEntry(host, { ...reference, digest }, options, { keepsSignatures: true });
  await bundleStoreIn(host.configFolder).write(reference, entry);
}

/** A reference with both a tag and a digest was fetched by the digest, so it says nothing of where the tag points. */
async function keepEntry({ configFolder }: BaseHost, reference: Reference, entry: StoreEntry): Promise<void> {
  const bundles = bundleStoreIn(configFolder);
  if (entry.digest) await bundles.write({ ...reference, digest: entry.digest }, entry);
  if (!reference.digest) await bundles.write(reference, entry);
}

/** Stores the package in a bundle's installer, so that it can be read without an engine. Gives its digest. */
export async function keepPackage({ configFolder, reporter }: BaseHost, { bundle, images }: ReadBundle, where: string) {
  const store = new PackageStore(configFolder);
  const own = ownInvocationImage(bundle);
  const recipe = own && recipeOf(own);
  const installer = images.get((own ?? invocationImageOf(bundle)).image);
  if (!installer || !declaredName(bundle.parameters, PARAMETER_NAMES.orchestrator)) return undefined;
  if (recipe && store.has(recipe.digest)) return recipe.digest;

  const layer = await readPackageLayer(installer, where);
  if (recipe) {
    if (digestOf(layer) !== recipe.digest) {
      throw new StowageError(`${where} holds another package than the one that its bundle names`);
    }
    await packageInLayer(layer, where);
    return store.save(layer);
  }
  // A bundle of Docker App is still usable if its package cannot be read here, since its installer renders it.
  const app = await packageInLayer(layer, where).catch((error: unknown) => {
    if (!(error instanceof StowageError)) throw error;
    reporter.debug(`no package was read: ${error.message}`);
  });
  return app ? store.save(packageLayer(app)) : undefined;
}
