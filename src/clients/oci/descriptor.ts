import * as v from 'valibot';
import { digestOf } from '../../base/digest.ts';

export const MEDIA_TYPES = {
  ociIndex: 'application/vnd.oci.image.index.v1+json',
  ociManifest: 'application/vnd.oci.image.manifest.v1+json',
  ociConfig: 'application/vnd.oci.image.config.v1+json',
  ociEmpty: 'application/vnd.oci.empty.v1+json',
  ociLayer: 'application/vnd.oci.image.layer.v1.tar',
  ociLayerGzip: 'application/vnd.oci.image.layer.v1.tar+gzip',
  ociLayerZstd: 'application/vnd.oci.image.layer.v1.tar+zstd',
  dockerIndex: 'application/vnd.docker.distribution.manifest.list.v2+json',
  dockerManifest: 'application/vnd.docker.distribution.manifest.v2+json',
  dockerConfig: 'application/vnd.docker.container.image.v1+json',
  dockerLayer: 'application/vnd.docker.image.rootfs.diff.tar',
  dockerLayerGzip: 'application/vnd.docker.image.rootfs.diff.tar.gzip',
} as const;

export const INDEX_TYPES: readonly string[] = [MEDIA_TYPES.ociIndex, MEDIA_TYPES.dockerIndex];
export const IMAGE_TYPES: readonly string[] = [MEDIA_TYPES.ociManifest, MEDIA_TYPES.dockerManifest];

export const isIndexType = (mediaType: string): boolean => INDEX_TYPES.includes(mediaType);

/** Whether content of this type names other content: an image's manifest or an index. */
export const isManifestType = (mediaType: string): boolean => isIndexType(mediaType) || IMAGE_TYPES.includes(mediaType);

/** A digest that passes is safe in a path and in a URL. */
export const isDigest = (text: string): boolean => /^(sha256:[0-9a-f]{64}|sha512:[0-9a-f]{128})$/.test(text);

export const shortDigest = (digest: string): string => digest.slice(digest.indexOf(':') + 1).slice(0, 12);

export const annotationsSchema = v.nullish(v.record(v.string(), v.string()));

const platformSchema = v.object({
  architecture: v.string(),
  os: v.string(),
  variant: v.optional(v.string()),
  'os.version': v.optional(v.string()),
});

export const descriptorSchema = v.object({
  mediaType: v.string(),
  digest: v.pipe(v.string(), v.check(isDigest, 'must be a sha256 or sha512 digest')),
  size: v.pipe(
    v.number(),
    v.check((size) => Number.isSafeInteger(size) && size >= 0, 'must be a number of bytes'),
  ),
  urls: v.nullish(v.array(v.string())),
  annotations: annotationsSchema,
  platform: v.nullish(platformSchema),
  artifactType: v.optional(v.string()),
});

export type Platform = v.InferOutput<typeof platformSchema>;
export type Descriptor = Readonly<v.InferOutput<typeof descriptorSchema>>;

export const describeBytes = (mediaType: string, bytes: Uint8Array): Descriptor => ({
  mediaType,
  digest: digestOf(bytes),
  size: bytes.length,
});

/** A layer that engines fetch from its own URLs, and that its licence keeps out of other registries. */
export const isForeign = ({ mediaType, urls }: Descriptor): boolean =>
  Boolean(urls?.length) && /\.(foreign|nondistributable)\./.test(mediaType);
