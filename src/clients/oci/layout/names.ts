import type { ContentSource, ContentTarget } from '../content.ts';
import { type Descriptor, isIndexType, MEDIA_TYPES } from '../descriptor.ts';
import { encodeManifest, readManifest } from '../manifest.ts';

/** The annotation under which index.json has a name. */
export const REF_NAME = 'org.opencontainers.image.ref.name';

export const named = ({ mediaType, digest, size }: Descriptor, name: string): Descriptor => ({
  mediaType,
  digest,
  size,
  annotations: { [REF_NAME]: name },
});

/** skopeo and its kin look past Docker's media types in index.json, so such an image gets an OCI index around it. */
export async function asOciRoot(layout: ContentSource & ContentTarget, image: Descriptor): Promise<Descriptor> {
  if (image.mediaType === MEDIA_TYPES.ociManifest || image.mediaType === MEDIA_TYPES.ociIndex) return image;
  const manifest = isIndexType(image.mediaType) ? await readManifest(layout, image) : undefined;
  const { mediaType, digest, size } = image;
  const manifests = manifest?.kind === 'index' ? manifest.manifests : [{ mediaType, digest, size }];
  const index = encodeManifest(MEDIA_TYPES.ociIndex, { schemaVersion: 2, mediaType: MEDIA_TYPES.ociIndex, manifests });
  await layout.putManifest(index);
  return index.descriptor;
}
