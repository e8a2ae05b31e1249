import { StowageError } from '../../base/errors.ts';
import { canonicalJson } from '../../base/json/canonical.ts';
import { attachmentTag, layerList, referrersTag, TAG_KINDS } from '../oci/attachments.ts';
import type { Attachment, ContentSource, ContentTarget, OnDamaged, RawManifest } from '../oci/content.ts';
import { ContentMissing } from '../oci/content-check.ts';
import { type Descriptor, MEDIA_TYPES } from '../oci/descriptor.ts';
import { encodeManifest, type Manifest, parseManifest, readManifest } from '../oci/manifest.ts';

interface Store extends ContentSource, ContentTarget {
  hasTag(tag: string): Promise<boolean>;
  /** Nothing if the registry has no referrers API. */
  referrers(digest: string): Promise<readonly Descriptor[] | undefined>;
}

const tagged = async (store: Store, tag: string) => ((await store.hasTag(tag)) ? readManifest(store, tag) : undefined);

const entriesOf = (manifest?: Manifest) => (manifest?.kind === 'index' ? manifest.manifests : []);

const rethrow: OnDamaged = (error) => {
  throw error;
};

/** The referrers tag is read beside the API, since a registry may have gained that after the tag was written. */
export async function attachmentsIn(store: Store, subject: string, onDamaged = rethrow): Promise<Attachment[]> {
  const underTag = async (tag: string) => {
    const manifest = await tagged(store, tag).catch(onDamaged);
    return manifest ? [{ subject, manifest, tag }] : [];
  };
  const [listed = [], fallback, ...underTags] = await Promise.all([
    store.referrers(subject),
    tagged(store, referrersTag(subject)).catch(onDamaged),
    ...TAG_KINDS.map((kind) => underTag(attachmentTag(subject, kind))),
  ]);
  const found: Attachment[] = underTags.flat();
  for (const digest of new Set([...listed, ...entriesOf(fallback)].map((entry) => entry.digest))) {
    // Deleting a referrer leaves its entry under the tag.
    const manifest = await readManifest(store, digest).catch((error: unknown) =>
      error instanceof ContentMissing ? undefined : onDamaged(error),
    );
    if (manifest) found.push({ subject, manifest });
  }
  return found;
}

export const attachIn = (store: Store, { subject, manifest, tag }: Attachment): Promise<void> =>
  tag ? putUnderTag(store, parseManifest(manifest), tag) : listAsReferrer(store, parseManifest(manifest), subject);

async function listAsReferrer(store: Store, manifest: Manifest, subject: string): Promise<void> {
  const { descriptor, annotations } = manifest;
  const isIn = (entries: readonly Descriptor[] = []) => entries.some(({ digest }) => digest === descriptor.digest);
  if (isIn(await store.referrers(subject))) return;
  const tag = referrersTag(subject);
  const list = await tagged(store, tag);
  if (list?.kind === 'image') {
    throw new StowageError(`the tag ${tag} names an image, where the referrers of that digest must be listed`, {
      hint: 'Give that image another tag, and remove this one.',
    });
  }
  const earlier = entriesOf(list);
  if (isIn(earlier)) return;
  const artifactType = manifest.artifactType ?? (manifest.kind === 'image' ? manifest.config.mediaType : undefined);
  const manifests = [...earlier, { ...descriptor, artifactType, annotations }];
  const mediaType = MEDIA_TYPES.ociIndex;
  await store.putManifest(encodeManifest(mediaType, { schemaVersion: 2, mediaType, manifests }), tag);
}

/** Signatures and attestations that are there already stay. A tag holds only one SBOM. */
async function putUnderTag(store: Store, manifest: Manifest, tag: string): Promise<void> {
  const present = tag.endsWith('.sbom') ? undefined : await tagged(store, tag);
  const whole = present ? await merged(store, present, manifest) : manifest;
  if (whole !== present) await store.putManifest(whole, tag);
}

async function merged(store: Store, present: Manifest, added: Manifest): Promise<RawManifest> {
  if (present.kind !== 'image' || added.kind !== 'image') return added;
  const layers = new Map([...present.layers, ...added.layers].map((layer) => [canonicalJson(layer), layer]));
  const isWhole = (list: readonly Descriptor[]) => new Set(list.map((one) => canonicalJson(one))).size === layers.size;
  return [present, added].find((each) => isWhole(each.layers)) ?? layerList(store, [...layers.values()]);
}
