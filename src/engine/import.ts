import { Readable } from 'node:stream';
import { fileOf, streamTar } from '../archive/tar.ts';
import { type Engine, engineMessage } from '../docker/engine.ts';
import { awaitProgress } from '../docker/progress.ts';
import { StowageError } from '../errors.ts';
import type { ContentSource, Progress } from '../oci/content.ts';
import { blobPath } from '../oci/layout/source.ts';
import { reporting } from '../oci/layout/writer.ts';
import type { ImageManifest } from '../oci/manifest.ts';

export interface ImportOptions {
  /** What errors call the image. */
  readonly name: string;
  readonly tag: string;
  readonly progress?: Progress;
  readonly signal?: AbortSignal;
}

/** Streams one image in the form of `docker load` that all engines read. They decompress and check its layers. */
export async function importImage(
  { client }: Engine,
  source: ContentSource,
  { config, layers }: ImageManifest,
  { name, tag, progress, signal }: ImportOptions,
): Promise<void> {
  const list = [
    { Config: blobPath(config.digest), RepoTags: [tag], Layers: layers.map(({ digest }) => blobPath(digest)) },
  ];
  const blobs = new Map([config, ...layers].map((blob) => [blob.digest, blob]));
  const files = [...blobs.values()].map((blob) => ({
    path: blobPath(blob.digest),
    size: blob.size,
    content: async () => reporting(await source.openBlob(blob, signal), blob, progress),
  }));
  // The list comes last, so an engine can do nothing with a stream that broke off.
  const archive = streamTar([...files, fileOf('manifest.json', Buffer.from(JSON.stringify(list)))]);
  try {
    const options = { quiet: true, abortSignal: signal };
    await awaitProgress(await client.loadImage(Readable.from(archive, { objectMode: false }), options));
  } catch (cause) {
    if (cause instanceof StowageError || signal?.aborted) throw cause;
    throw new StowageError(`the engine cannot load ${name}: ${engineMessage(cause)}`, { cause });
  }
}
