import { buffer } from 'node:stream/consumers';
import * as v from 'valibot';
import { decompressed } from '../../base/archive/compression.ts';
import { StowageError } from '../../base/errors.ts';
import { checkShape, parseJson } from '../../base/json/read.ts';
import type { ContentSource } from './content.ts';
import type { Descriptor } from './descriptor.ts';
import { type ImageManifest, MANIFEST_LIMIT, readManifest } from './manifest.ts';

// Looks into an image without a runtime, and downloads no more of it than the question takes.

const configSchema = v.object({
  config: v.nullish(
    v.object({
      User: v.nullish(v.string()),
      ExposedPorts: v.nullish(v.record(v.string(), v.unknown())),
      Healthcheck: v.nullish(v.object({ Test: v.nullish(v.array(v.string())) })),
    }),
  ),
});

/** Of an index, the image for Linux on this architecture, or else its first for Linux. */
export async function openImage(source: ContentSource, digest: string, architecture: string): Promise<ImageManifest> {
  const top = await readManifest(source, digest);
  if (top.kind === 'image') return top;
  const images = top.manifests.filter(({ platform }) => !platform || platform.os === 'linux');
  const chosen = images.find(({ platform }) => platform?.architecture === architecture) ?? images[0];
  const image = chosen && (await readManifest(source, chosen));
  if (image?.kind !== 'image') throw new StowageError(`${digest} has no image for Linux`);
  return image;
}

export async function readImageConfig(source: ContentSource, { config }: ImageManifest) {
  if (config.size > MANIFEST_LIMIT) throw new StowageError(`the config ${config.digest} is too large`);
  const document = parseJson(await buffer(await source.openBlob(config)), config.digest);
  return checkShape(document, configSchema, config.digest).config ?? {};
}

const SMALL_LAYER = 2 * 2 ** 20;
const LARGEST_FILE = 2 ** 20;

/**
 * Whether the image has one of these paths. It is made for what a base layer brings: once that is found, only the small
 * layers above are searched for its removal.
 */
export async function hasAnyPath(source: ContentSource, { layers }: ImageManifest, paths: readonly string[]) {
  const present = new Set<string>();
  for (const layer of layers) {
    if (present.size > 0 && layer.size > SMALL_LAYER) continue;
    const { files, removed } = await searchLayer(source, layer, paths, 1);
    for (const path of removed) present.delete(path);
    for (const path of files.keys()) present.add(path);
  }
  return present.size > 0;
}

/** The content of those of these files that the image has. A link or a very large file has `undefined`. */
export async function readImageFiles(source: ContentSource, { layers }: ImageManifest, paths: readonly string[]) {
  const found = new Map<string, Buffer | undefined>();
  let open = paths;
  for (const layer of layers.toReversed()) {
    if (open.length === 0) break;
    const { files, removed } = await searchLayer(source, layer, open, open.length);
    for (const [path, content] of files) found.set(path, content);
    open = open.filter((path) => !files.has(path) && !removed.has(path));
  }
  return found;
}

/** Stops once it has found `enough` of the paths. `removed` are those that the layer hides in the layers below. */
async function searchLayer(source: ContentSource, layer: Descriptor, paths: readonly string[], enough: number) {
  const { Parser } = await import('tar/parse');
  const files = new Map<string, Buffer | undefined>();
  const removed = new Set<string>();
  let failure: unknown;
  const parser = new Parser({
    onReadEntry(entry) {
      const path = entry.path.replace(/^\.?\//, '');
      const hidden = /^(.*\/)?\.wh\.(?:\.wh\.\.opq|([^/]+))$/.exec(path);
      const root = `${hidden?.[1] ?? ''}${hidden?.[2] ? `${hidden[2]}/` : ''}`;
      for (const each of hidden ? paths : []) if (`${each}/`.startsWith(root)) removed.add(each);
      if (!paths.includes(path)) return void entry.resume();
      const isReadable = entry.type === 'File' && entry.size <= LARGEST_FILE;
      const chunks: Buffer[] = [];
      entry.on('end', () => files.set(path, isReadable ? Buffer.concat(chunks) : undefined));
      entry.on('data', (chunk) => isReadable && chunks.push(chunk));
    },
  });
  parser.on('error', (error) => {
    failure = error;
  });
  const blob = await source.openBlob(layer);
  try {
    for await (const chunk of decompressed(blob)) {
      parser.write(chunk);
      if (failure) throw failure;
      if (files.size >= enough) break;
    }
  } catch (cause) {
    throw cause instanceof StowageError ? cause : new StowageError(`cannot read the layer ${layer.digest}`, { cause });
  } finally {
    blob.destroy();
  }
  return { files, removed };
}
