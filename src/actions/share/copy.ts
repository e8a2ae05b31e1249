import type { Warn } from '../../base/errors.ts';
import { mapValues } from '../../base/json/value.ts';
import { loadedName } from '../../clients/docker/loaded.ts';
import { copyAttachments, copyWithAttachments } from '../../clients/oci/attachments.ts';
import type { ContentSource, ContentTarget } from '../../clients/oci/content.ts';
import type { CopyOptions } from '../../clients/oci/copy.ts';
import { sparingSource } from '../../clients/registry/sparing.ts';
import type { BundleImage } from '../../cnab/bundle/bundle.ts';
import { writeBundle } from '../formats/write.ts';
import type { Host } from '../host.ts';
import { publishedAt } from '../trust/candidate.ts';
import { type LocateOptions, locateImages } from './locate.ts';
import { registriesOf } from './registries.ts';
import type { AppSource } from './source.ts';

/** What was pushed, pulled, saved or loaded. */
export interface Transferred {
  readonly reference: string;
  readonly digest: string;
  readonly name: string;
  readonly version: string;
  /** The fingerprint of the key that signed it, if it was signed or verified just now. */
  readonly signedBy?: string;
}

export interface Signed extends Required<Transferred> {
  /** Those that were verified with it, at any depth. */
  readonly dependencies?: readonly Signed[];
}

/**
 * Writes a source's bundle and images, and gives the index. One that came from a registry keeps every digest, and so its signatures.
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
  const origin = publishedAt(source);
  const repository = origin && sparingSource(registriesOf(host, options).repository(origin), destination);
  if (source.digest && repository && !options.platforms?.length) {
    const { descriptor } = await repository.resolve(source.digest);
    host.reporter.progress(`Taking the bundle and its images from ${source.reference}`);
    await copyWithAttachments(repository, target, descriptor, { tag, progress, signal });
    return descriptor;
  }
  const { bundle, images, close } = await locateImages(host, source, options, destination);
  const { warn } = host.reporter;
  const index = await writeBundle(target, bundle, images, { tag, progress, signal, warn }).finally(close);
  if (!source.digest || !repository) return index;
  if (index.digest === source.digest) await copyAttachments(repository, target, index, { progress, signal });
  else if ((await repository.attachedTo?.(source.digest))?.length) {
    warn(signaturesLost('--platform gives the bundle another digest', 'Sign the new one, or keep all platforms.'));
  }
  return index;
}

const signaturesLost = (reason: string, hint: string) => ({
  message: `the bundle's signatures and other attachments are left behind, as ${reason}`,
  hint,
});

/** No registry has the images of a bundle that was loaded into the engine, so they are read by name and pinned anew. */
export function unpinLoaded(source: AppSource, warn: Warn): AppSource {
  const places = Object.values(source.relocation ?? {});
  if (!source.bundle || !places.some((place) => place.startsWith(loadedName('')))) return source;
  if (source.evidence?.signatures.length) {
    warn(signaturesLost('its images come from the engine', 'To keep them, load the archive with --tag.'));
  }
  const unpin = (image: BundleImage) => ({ ...image, contentDigest: undefined });
  const { invocationImages, images } = source.bundle;
  const bundle = {
    ...source.bundle,
    invocationImages: invocationImages.map(unpin),
    images: images && mapValues(images, unpin),
  };
  return { ...source, bundle, digest: undefined };
}
