import { mapValues } from '../../base/json/value.ts';
import { loadedName } from '../../clients/docker/loaded.ts';
import type { ContentSource, ContentTarget } from '../../clients/oci/content.ts';
import { type CopyOptions, copyGraph } from '../../clients/oci/copy.ts';
import { sparingSource } from '../../clients/registry/sparing.ts';
import type { BundleImage } from '../../cnab/bundle/bundle.ts';
import { formatReference, parseReference, type Reference } from '../../compose/images/reference.ts';
import type { Host } from '../host.ts';
import { writeBundle } from './formats/write.ts';
import { type LocateOptions, locateImages } from './locate.ts';
import { registriesOf } from './registries.ts';
import type { AppSource } from './source.ts';

/** What was pushed, pulled, saved or loaded. */
export interface Transferred {
  readonly reference: string;
  readonly digest: string;
  readonly name: string;
  readonly version: string;
}

/**
 * Writes a source's bundle and images, and gives the index. One that came from a registry keeps every digest.
 * `destination` reads what the target holds already.
 */
export async function copySource(
  host: Host,
  source: AppSource,
  target: ContentTarget,
  options: LocateOptions & CopyOptions,
  destination?: ContentSource,
) {
  const { tag, progress, signal } = options;
  const origin = source.reference && parseReference(source.reference);
  const isPublished = origin && Object.values(source.relocation ?? {}).some((image) => sameRepository(image, origin));
  if (source.digest && isPublished && !options.platforms?.length) {
    const repository = sparingSource(registriesOf(host, options).repository(origin), destination);
    const { descriptor } = await repository.resolve(source.digest);
    host.reporter.progress(`Taking the bundle and its images from ${source.reference}`);
    await copyGraph(repository, target, descriptor, { tag, progress, signal });
    return descriptor;
  }
  const { bundle, images, close } = await locateImages(host, source, options, destination);
  return writeBundle(target, bundle, images, { tag, progress, signal }).finally(close);
}

const sameRepository = (image: string, { registry, repository }: Reference) =>
  image.startsWith(`${formatReference({ registry, repository })}@`);

/** No registry has the images of a bundle that was loaded into the engine, so they are read by name and pinned anew. */
export function unpinLoaded(source: AppSource): AppSource {
  const places = Object.values(source.relocation ?? {});
  if (!source.bundle || !places.some((place) => place.startsWith(loadedName('')))) return source;
  const unpin = (image: BundleImage) => ({ ...image, contentDigest: undefined });
  const { invocationImages, images } = source.bundle;
  const bundle = {
    ...source.bundle,
    invocationImages: invocationImages.map(unpin),
    images: images && mapValues(images, unpin),
  };
  return { ...source, bundle, digest: undefined };
}
