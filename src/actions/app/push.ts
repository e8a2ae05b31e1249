import type { ContentSource, ContentTarget, Progress } from '../../clients/oci/content.ts';
import { type CopyOptions, copyGraph } from '../../clients/oci/copy.ts';
import { sparingSource } from '../../clients/registry/sparing.ts';
import { formatReference, parseReference, type Reference } from '../../compose/images/reference.ts';
import type { Host } from '../host.ts';
import { registriesOf } from '../share/access.ts';
import { type DestinationOptions, destinationOf } from '../share/destination.ts';
import { rememberingBlobs } from '../share/formats/known-blobs.ts';
import { writeBundle } from '../share/formats/write.ts';
import { type LocateOptions, locateImages } from '../share/locate.ts';
import { packageBehind } from '../share/package.ts';
import { resolveSource, type Source } from '../share/source.ts';
import { unpinLoaded } from '../share/unpin.ts';
import { fetchEntry, type Transferred } from './pull.ts';

export interface PushOptions extends DestinationOptions, LocateOptions {
  readonly progress?: Progress;
}

/** Puts a package or a bundle, and all its images, in one repository. */
export async function push(
  host: Host,
  application: string | undefined,
  options: PushOptions = {},
): Promise<Transferred> {
  const source = unpinLoaded(await resolveSource(host, application, options));
  const about = source.app ? source.app.metadata : ((await packageBehind(host, source))?.app.metadata ?? source.bundle);
  const reference = destinationOf(about, source.reference, options);
  const repository = registriesOf(host, options).repository(reference);
  const target = rememberingBlobs(repository, reference, host.configFolder);
  const { digest } = await copySource(host, source, target, { ...options, tag: reference.tag }, repository);

  // What this machine has under the tag must not outlive the push. The digest is asked for, as the tag may move.
  const { entry } = await fetchEntry(host, { ...reference, digest }, options);
  await host.bundles.write(reference, entry);
  return { reference: formatReference(reference), digest, name: about.name, version: about.version };
}

/**
 * Writes a source's bundle and images, and gives the index. One that came from a registry keeps every digest.
 * `destination` reads what the target holds already.
 */
export async function copySource(
  host: Host,
  source: Source,
  target: ContentTarget,
  options: LocateOptions & CopyOptions,
  destination?: ContentSource,
) {
  const { tag, progress, signal } = options;
  const home = source.reference && parseReference(source.reference);
  const isPublished = home && Object.values(source.relocation ?? {}).some((image) => sameRepository(image, home));
  if (source.digest && isPublished && !options.platforms?.length) {
    const repository = sparingSource(registriesOf(host, options).repository(home), destination);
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
