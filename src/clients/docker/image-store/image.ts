import { Readable } from 'node:stream';
import * as v from 'valibot';
import { Spool } from '../../../base/archive/spool.ts';
import type { TarFile } from '../../../base/archive/tar-file.ts';
import { digestOf } from '../../../base/digest.ts';
import { StowageError } from '../../../base/errors.ts';
import { checkShape, parseJson } from '../../../base/json/read.ts';
import type { ContentSource, RawManifest } from '../../oci/content.ts';
import { ContentMissing, verified } from '../../oci/content-check.ts';
import { type Descriptor, describeBytes, MEDIA_TYPES } from '../../oci/descriptor.ts';
import { layoutSource } from '../../oci/layout/source.ts';
import { encodeManifest, manifestTypeOf } from '../../oci/manifest.ts';
import { configOf } from '../derive.ts';
import { type Engine, ifMissing } from '../engine.ts';
import type { ImageDetails } from '../image-details.ts';
import { ImageCache } from './cache.ts';
import { exportImage, isReadyAsStored } from './export.ts';
import { compressedLayer } from './layers.ts';

interface EngineImage {
  readonly source: ContentSource;
  readonly descriptor: Descriptor;
  /** Frees the temporary files. So does the end of the process. */
  close(): Promise<void>;
}

interface EngineImageOptions {
  readonly configFolder: string;
  /** The image as `inspectImage` gave it, if the caller has that. */
  readonly details?: ImageDetails;
  readonly signal?: AbortSignal;
  /** An uncompressed layer that the caller has at hand, by its digest. */
  readonly localLayer?: (diffId: string) => Buffer | undefined;
}

/** An image of the engine as content. It is exported only for what neither the cache nor `localLayer` has. */
export async function engineImage(engine: Engine, name: string, options: EngineImageOptions): Promise<EngineImage> {
  const image = options.details ?? (await engine.client.getImage(name).inspect().catch(ifMissing));
  if (!image) throw new ContentMissing(`the engine has no image ${name}`, { hint: 'Build or pull it first.' });
  const spools: Promise<Spool>[] = [];
  const newSpool = () => {
    const spool = Spool.open();
    spools.push(spool);
    return spool;
  };
  const close = async () => void (await Promise.allSettled(spools.map(async (spool) => (await spool).file.close())));
  try {
    return { ...(await contentOf(image, { ...options, engine, name, newSpool })), close };
  } catch (error) {
    await close();
    throw error;
  }
}

const configSchema = v.object({ rootfs: v.object({ diff_ids: v.nullish(v.array(v.string())) }) });

interface Reading extends EngineImageOptions {
  readonly engine: Engine;
  readonly name: string;
  newSpool(): Promise<Spool>;
}

async function contentOf(image: ImageDetails, { engine, name, newSpool, configFolder, signal, localLayer }: Reading) {
  const cache = new ImageCache(configFolder);
  const exported = memoized(async () => exportImage(engine, image, name, await newSpool(), signal));

  // The key names the platforms that are present, since those can differ under one image ID, by engine or by pull.
  const present = (image.Manifests ?? []).filter(({ Available }) => Available).map(({ ID }) => ID);
  const key = [...new Set([image.Id, ...present])].join(' ');
  const [cached, cachedManifests] = await Promise.all([cache.read(key), cache.read(`manifests ${key}`)]);
  const asStored = (manifests: Buffer[]) =>
    storedContent(manifests, image.Id, name, async () => (await exported()).tar);
  if (cachedManifests) return asStored(cachedManifests.split(' ').map((text) => Buffer.from(text, 'base64')));

  let config: Buffer = cached ? Buffer.from(cached, 'base64') : Buffer.from(configOf(image));
  if (!cached && digestOf(config) !== image.Id) {
    const found = await exported();
    const keep = async (under: string, contents: Buffer[]) => {
      if (found.manifests[0]?.kind === 'index' && present.length === 0) return;
      await cache.write(under, contents.map((bytes) => bytes.toString('base64')).join(' '));
    };
    if (isReadyAsStored(found)) {
      const manifests = found.manifests.map(({ bytes }) => bytes);
      await keep(`manifests ${key}`, manifests);
      return asStored(manifests);
    }
    config = found.config;
    await keep(key, [config]);
  }

  const configBlob = describeBytes(MEDIA_TYPES.ociConfig, config);
  const blobs: Blobs = new Map([[configBlob.digest, async () => Readable.from([config])]]);
  const layers: Descriptor[] = [];
  const spool = memoized(newSpool);
  // Docker 29 may describe a platform that it lacks, with no layers at all, so only the configuration is trusted.
  const { rootfs } = checkShape(parseJson(config, name), configSchema, name);
  for (const [index, diffId] of (rootfs.diff_ids ?? []).entries()) {
    const original = async () => {
      const own = localLayer?.(diffId);
      if (own) return [own];
      const { tar, layers: paths } = await exported();
      const path = paths[index];
      if (path) return tar.stream(path);
      throw new StowageError(`the engine's export of ${name} lacks the layer ${diffId}`);
    };
    const layer = compressedLayer(diffId, { cache, original, spool, signal });
    const descriptor = await layer.describe();
    if (!blobs.has(descriptor.digest)) blobs.set(descriptor.digest, layer.read);
    layers.push(descriptor);
  }
  const mediaType = MEDIA_TYPES.ociManifest;
  const manifest = encodeManifest(mediaType, { schemaVersion: 2, mediaType, config: configBlob, layers });
  return { source: sourceOf(manifest, blobs, name), descriptor: manifest.descriptor };
}

/** An image as containerd's store has it. It is exported only when a blob is read. */
async function storedContent(manifests: readonly Buffer[], id: string, name: string, tar: () => Promise<TarFile>) {
  const source: ContentSource = {
    async resolve(digest) {
      const bytes = manifests.find((each) => digestOf(each) === digest);
      if (!bytes) return layoutSource(await tar(), name).resolve(digest);
      return { descriptor: describeBytes(manifestTypeOf(bytes, name), bytes), bytes };
    },
    openBlob: async (blob) => layoutSource(await tar(), name).openBlob(blob),
  };
  return { source, descriptor: (await source.resolve(id)).descriptor };
}

type Blobs = Map<string, () => Promise<AsyncIterable<Uint8Array>>>;

function sourceOf(manifest: RawManifest, blobs: Blobs, name: string): ContentSource {
  const missing = (digest: string) => new ContentMissing(`${digest} is no part of ${name}`);
  return {
    async resolve(digest) {
      if (digest !== manifest.descriptor.digest) throw missing(digest);
      return manifest;
    },
    async openBlob(blob) {
      const read = blobs.get(blob.digest);
      if (!read) throw missing(blob.digest);
      // Export and compress before the stream is handed out, so that no upload sits idle meanwhile.
      return verified(await read(), blob, 'the engine');
    },
  };
}

function memoized<Result>(make: () => Promise<Result>): () => Promise<Result> {
  let made: Promise<Result> | undefined;
  return () => (made ??= make());
}
