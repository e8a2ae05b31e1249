import { StowageError } from '../../base/errors.ts';
import type { ContentSource, ContentTarget, RawManifest } from './content.ts';
import { type CopyOptions, copyGraph, putBytes } from './copy.ts';
import { type Descriptor, isIndexType, isManifestType, MEDIA_TYPES } from './descriptor.ts';
import { encodeManifest, readManifest } from './manifest.ts';

/** The endings of the tags under which cosign keeps signatures, attestations and SBOMs. */
export const TAG_KINDS = ['sig', 'att', 'sbom'] as const;

/** The tag that lists a digest's referrers in a registry with no API for them. */
export const referrersTag = (digest: string): string => digest.replace(':', '-').slice(0, 'sha256-'.length + 64);

export const attachmentTag = (digest: string, kind: (typeof TAG_KINDS)[number]): string =>
  `${referrersTag(digest)}.${kind}`;

/** What cosign puts under such a tag: an image with a layer for each signature. The layers must be there already. */
export async function layerList(target: ContentTarget, layers: readonly Descriptor[]): Promise<RawManifest> {
  const rootfs = { type: 'layers', diff_ids: layers.map(({ digest }) => digest) };
  const settings = Buffer.from(JSON.stringify({ architecture: '', os: '', config: {}, rootfs }));
  const config = await putBytes(target, MEDIA_TYPES.ociConfig, settings);
  const mediaType = MEDIA_TYPES.ociManifest;
  return encodeManifest(mediaType, { schemaVersion: 2, mediaType, config, layers });
}

const MOST_MANIFESTS = 10_000;

/** Copies what is attached to a manifest, to those below it, and in turn to the attachments. */
export async function copyAttachments(
  source: ContentSource,
  target: ContentTarget,
  root: Descriptor,
  options: Omit<CopyOptions, 'tag'> = {},
): Promise<void> {
  if (!source.attachedTo) return;
  // The loop also meets what is added while it runs.
  const subjects = new Map([[root.digest, root]]);
  for (const subject of subjects.values()) {
    options.signal?.throwIfAborted();
    if (subjects.size > MOST_MANIFESTS) throw new StowageError(`${root.digest} has over ${MOST_MANIFESTS} attachments`);
    const index = isIndexType(subject.mediaType) ? await readManifest(source, subject, options.signal) : undefined;
    for (const child of index?.kind === 'index' ? index.manifests : []) {
      if (isManifestType(child.mediaType)) subjects.set(child.digest, child);
    }
    for (const attachment of await source.attachedTo(subject.digest)) {
      const { descriptor } = attachment.manifest;
      await copyGraph(source, target, descriptor, { ...options, tag: undefined });
      await target.attach(attachment);
      subjects.set(descriptor.digest, descriptor);
    }
  }
}
