import { mapValues } from '../../base/json/value.ts';
import { loadedName } from '../../clients/docker/loaded.ts';
import type { BundleImage } from '../../cnab/bundle/bundle.ts';
import type { Source } from './source.ts';

/** No registry has the images of a bundle that was loaded into the engine, so they are read by name and pinned anew. */
export function unpinLoaded(source: Source): Source {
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
