import { attachmentTag, TAG_KINDS } from '../attachments.ts';
import type { Attachment, ContentSource } from '../content.ts';
import { type Descriptor, isManifestType } from '../descriptor.ts';
import { type Manifest, readManifest } from '../manifest.ts';
import { named, REF_NAME } from './names.ts';

/** How index.json lists an attachment: under cosign's tag if it has one. A referrer names its subject by itself. */
export function rootOf({ manifest, tag }: Attachment): Descriptor {
  const { mediaType, digest, size } = manifest.descriptor;
  return tag ? named(manifest.descriptor, tag) : { mediaType, digest, size };
}

/** The source, with the attachments among the roots of its index.json. */
export function withAttachments(source: ContentSource, roots: readonly Descriptor[]): ContentSource {
  let listed: Promise<{ name?: string; manifest: Manifest }[]> | undefined;
  const read = async () => {
    const all = [];
    for (const root of roots.filter(({ mediaType }) => isManifestType(mediaType))) {
      all.push({ name: root.annotations?.[REF_NAME], manifest: await readManifest(source, root) });
    }
    return all;
  };
  return {
    ...source,
    async attachedTo(subject) {
      listed ??= read();
      return (await listed).flatMap(({ name, manifest }): Attachment[] => {
        if (TAG_KINDS.some((kind) => attachmentTag(subject, kind) === name)) return [{ subject, manifest, tag: name }];
        return manifest.subject === subject ? [{ subject, manifest }] : [];
      });
    },
  };
}
