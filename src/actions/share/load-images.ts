import { StowageError } from '../../base/errors.ts';
import { type Engine, ifMissing } from '../../clients/docker/engine.ts';
import { type ImportOptions, importImage } from '../../clients/docker/image-store/import.ts';
import { loadedName } from '../../clients/docker/loaded.ts';
import type { Platform } from '../../clients/oci/descriptor.ts';
import { type ImageManifest, readManifest } from '../../clients/oci/manifest.ts';
import type { BundleImages, LocatedImage } from '../formats/layout.ts';
import { withPlatforms } from '../formats/platforms.ts';

/** Gives the name that each image has on the engine. None is loaded unless all have the engine's platform. */
export async function loadImages(
  engine: Engine,
  images: BundleImages,
  { progress, signal }: Pick<ImportOptions, 'progress' | 'signal'>,
): Promise<Record<string, string>> {
  const { Os: os, Arch: architecture } = await engine.client.version();
  const chosen = await Promise.all(
    [...images].map(async ([name, image]) => ({
      name,
      source: image.source,
      tag: loadedName(image.descriptor.digest),
      manifest: await manifestFor({ os, architecture }, name, image),
    })),
  );
  for (const { name, source, tag, manifest } of chosen) {
    if (await engine.client.getImage(tag).inspect().catch(ifMissing)) continue;
    const labelled: typeof progress = progress && ((event) => progress({ ...event, label: name }));
    await importImage(engine, source, manifest, { name, tag, progress: labelled, signal });
  }
  return Object.fromEntries(chosen.map(({ name, tag }) => [name, tag]));
}

/** As in a pull, an image with a single platform is taken whatever that is: the engine may emulate it. */
async function manifestFor(platform: Platform, name: string, image: LocatedImage): Promise<ImageManifest> {
  const manifest = await readManifest(image.source, image.descriptor);
  if (manifest.kind === 'image') return manifest;
  const { source, descriptor } = await withPlatforms(name, image, [platform]);
  const narrowed = await readManifest(source, descriptor);
  const [first] = narrowed.kind === 'index' ? narrowed.manifests : [];
  if (!first) throw new StowageError(`${name} is an index of no images`);
  return manifestFor(platform, name, { source, descriptor: first });
}
