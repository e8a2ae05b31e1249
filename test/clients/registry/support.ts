import { randomBytes } from 'node:crypto';
import { Readable } from 'node:stream';
import { verified } from '../../../src/clients/oci/content-check.ts';
import { describeBytes, MEDIA_TYPES } from '../../../src/clients/oci/descriptor.ts';
import { encodeManifest } from '../../../src/clients/oci/manifest.ts';

/** A source to put images into. */
export function memorySource() {
  const [blobs, manifests] = [new Map(), new Map()];
  const blob = (mediaType, bytes) => {
    const descriptor = describeBytes(mediaType, bytes);
    blobs.set(descriptor.digest, bytes);
    return descriptor;
  };
  const manifest = (mediaType, fields) => {
    const raw = encodeManifest(mediaType, { schemaVersion: 2, mediaType, ...fields });
    manifests.set(raw.descriptor.digest, raw);
    return raw.descriptor;
  };
  const layer = (size = 1000) => blob(MEDIA_TYPES.ociLayerGzip, randomBytes(size));
  const image = (layers = [layer()], architecture = 'amd64') => {
    const platform = { os: 'linux', architecture };
    const config = blob(MEDIA_TYPES.ociConfig, Buffer.from(JSON.stringify(platform)));
    return { ...manifest(MEDIA_TYPES.ociManifest, { config, layers }), platform };
  };
  return {
    blobs,
    layer,
    image,
    index: (children) => manifest(MEDIA_TYPES.ociIndex, { manifests: children }),
    resolve: async (digest) => manifests.get(digest),
    openBlob: async (descriptor) => verified(Readable.from([blobs.get(descriptor.digest)]), descriptor, 'memory'),
  };
}
