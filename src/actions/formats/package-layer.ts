import { promisify } from 'node:util';
import { gunzip } from 'node:zlib';
import { errorCode, errorMessage, StowageError } from '../../base/errors.ts';
import type { ContentSource } from '../../clients/oci/content.ts';
import { readBlob } from '../../clients/oci/content-check.ts';
import type { Descriptor } from '../../clients/oci/descriptor.ts';
import { readManifest } from '../../clients/oci/manifest.ts';
import type { LocatedImage } from './layout.ts';

/** The largest package, and room for the headers of its files. */
const LAYER_LIMIT = 1.125 * 2 ** 30;

/** A layer that holds a package, as a plain tar. */
export async function readLayer(source: ContentSource, layer: Descriptor, where: string): Promise<Buffer> {
  const bytes = await readBlob(source, layer, LAYER_LIMIT);
  if (bytes[0] !== 0x1f || bytes[1] !== 0x8b) return bytes;
  return promisify(gunzip)(bytes, { maxOutputLength: LAYER_LIMIT }).catch((cause: unknown) => {
    const fault =
      errorCode(cause) === 'ERR_BUFFER_TOO_LARGE'
        ? 'holds more than the limit of 1 GiB'
        : `is damaged: ${errorMessage(cause)}`;
    throw new StowageError(`the package ${fault}`, { place: { file: where }, cause });
  });
}

/** Stowage and Docker App both put the package in an invocation image's last layer, so no other is downloaded. */
export async function readPackageLayer({ source, descriptor }: LocatedImage, where: string): Promise<Buffer> {
  const root = await readManifest(source, descriptor);
  const first = root.kind === 'index' ? root.manifests[0] : undefined;
  const manifest = first ? await readManifest(source, first) : root;
  const layer = manifest.kind === 'image' ? manifest.layers.at(-1) : undefined;
  if (!layer) throw new StowageError(`the invocation image of ${where} has no layers`);
  return readLayer(source, layer, where);
}
