import { StowageError } from '../../base/errors.ts';
import type { Attachment, ContentSource, ContentTarget, RawManifest } from './content.ts';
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

/** As `copyGraph`, with all that is attached. The tag comes last, so it never names what still lacks its signatures. */
export async function copyWithAttachments(
  source: ContentSource,
  target: ContentTarget,
  root: Descriptor,
  { tag, ...options }: CopyOptions = {},
): Promise<void> {
  const attachments = await attachmentsBelow(source, root, options.signal);
  if (attachments.length === 0) return copyGraph(source, target, root, { ...options, tag });
  await copyGraph(source, target, root, options);
  await putAll(source, target, attachments, options);
  if (tag) await target.putManifest(await readManifest(source, root, options.signal), tag, options.signal);
}

/** For a manifest that the target has already. */
export async function copyAttachments(
  source: ContentSource,
  target: ContentTarget,
  root: Descriptor,
  options: Untagged,
) {
  await putAll(source, target, await attachmentsBelow(source, root, options.signal), options);
}

type Untagged = Omit<CopyOptions, 'tag'>;

async function putAll(source: ContentSource, target: ContentTarget, all: readonly Attachment[], options: Untagged) {
  for (const attachment of all) {
    await copyGraph(source, target, attachment.manifest.descriptor, options);
    await target.attach(attachment);
  }
}

/** What is attached to a manifest, to those below it, and in turn to the attachments. Each comes after its subject. */
async function attachmentsBelow(source: ContentSource, root: Descriptor, signal?: AbortSignal): Promise<Attachment[]> {
  if (!source.attachedTo) return [];
  const found: Attachment[] = [];
  // The loop also meets what is added while it runs.
  const subjects = new Map([[root.digest, root]]);
  for (const subject of subjects.values()) {
    signal?.throwIfAborted();
    if (subjects.size > MOST_MANIFESTS) throw new StowageError(`${root.digest} has over ${MOST_MANIFESTS} attachments`);
    const index = isIndexType(subject.mediaType) ? await readManifest(source, subject, signal) : undefined;
    const attached = await source.attachedTo(subject.digest);
    found.push(...attached);
    const children =
      index?.kind === 'index' ? index.manifests.filter(({ mediaType }) => isManifestType(mediaType)) : [];
    for (const next of [...children, ...attached.map(({ manifest }) => manifest.descriptor)])
      subjects.set(next.digest, next);
  }
  return found;
}
