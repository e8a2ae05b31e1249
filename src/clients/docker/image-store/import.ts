import { StowageError } from '../../../base/errors.ts';
import type { ContentSource, Progress } from '../../oci/content.ts';
import { blobPath } from '../../oci/layout/source.ts';
import { reporting } from '../../oci/layout/writer.ts';
import type { ImageManifest } from '../../oci/manifest.ts';
import { type Engine, engineMessage } from '../engine.ts';
import { loadImage } from '../load.ts';

export interface ImportOptions {
  /** What errors call the image. */
  readonly name: string;
  readonly tag: string;
  readonly progress?: Progress;
  readonly signal?: AbortSignal;
}

/** Streams one image into the engine, which decompresses and checks its layers. */
export async function importImage(
  engine: Engine,
  source: ContentSource,
  manifest: ImageManifest,
  { name, tag, progress, signal }: ImportOptions,
): Promise<void> {
  const { config, layers } = manifest;
  const blobs = new Map([config, ...layers].map((blob) => [blob.digest, blob]));
  const files = [...blobs.values()].map((blob) => ({
    path: blobPath(blob.digest),
    size: blob.size,
    content: async () => reporting(await source.openBlob(blob, signal), blob, progress),
  }));
  const paths = { config: blobPath(config.digest), layers: layers.map(({ digest }) => blobPath(digest)) };
  try {
    await loadImage(engine, { tag, files, manifest, ...paths }, signal);
  } catch (cause) {
    if (cause instanceof StowageError || signal?.aborted) throw cause;
    throw new StowageError(`the engine cannot load ${name}: ${engineMessage(cause)}`, { cause });
  }
}
