import { decompressed, gzip } from '../../../base/archive/compression.ts';
import { type Chunks, type Extent, hashing, readExtent, type Spool } from '../../../base/archive/spool.ts';
import { StowageError } from '../../../base/errors.ts';
import { type Descriptor, MEDIA_TYPES } from '../../oci/descriptor.ts';
import type { ImageCache } from './cache.ts';

interface Layer {
  describe(): Promise<Descriptor>;
  read(): Promise<AsyncIterable<Uint8Array>>;
}

interface LayerOptions {
  readonly cache: ImageCache;
  /** The layer as the engine has it. */
  original(): Promise<Chunks>;
  spool(): Promise<Spool>;
  readonly signal?: AbortSignal;
}

/** Part of the cache's key, since another zlib, or the same on another processor, may compress differently. */
const COMPRESSOR = `gzip-6 ${process.versions.zlib} ${process.arch}`;

/** A layer in compressed form. If the cache has its digest, it is compressed only when it is read. */
export function compressedLayer(diffId: string, { cache, original, spool, signal }: LayerOptions): Layer {
  const key = `${COMPRESSOR} ${diffId}`;
  let compressed: Promise<{ descriptor: Descriptor; extent: Extent }> | undefined;

  async function compress() {
    const plain = hashing(decompressed(await original()));
    const packed = hashing(gzip(plain.chunks));
    const extent = await (await spool()).append(packed.chunks, signal);
    if (plain.digest() !== diffId) {
      throw new StowageError(`the engine's layer ${diffId} is damaged: its digest is ${plain.digest()}`, {
        hint: 'Remove the image, and build or pull it again.',
      });
    }
    await cache.write(key, `${packed.digest()} ${extent.size}`);
    return { descriptor: descriptorOf(packed.digest(), extent.size), extent };
  }

  return {
    async describe() {
      const [digest, size] = (await cache.read(key))?.split(' ') ?? [];
      if (digest) return descriptorOf(digest, Number(size));
      compressed ??= compress();
      return (await compressed).descriptor;
    },
    async read() {
      compressed ??= compress();
      const { extent } = await compressed;
      return readExtent((await spool()).file, extent);
    },
  };
}

const descriptorOf = (digest: string, size: number) => ({ mediaType: MEDIA_TYPES.ociLayerGzip, digest, size });
