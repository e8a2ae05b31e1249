import { StowageError, type Warn } from '../../base/errors.ts';
import { canonicalJson } from '../../base/json/canonical.ts';
import { mapValues } from '../../base/json/value.ts';
import { copyAttachments } from '../../clients/oci/attachments.ts';
import type { ContentTarget, RawManifest } from '../../clients/oci/content.ts';
import { type CopyOptions, copyGraph, putBytes } from '../../clients/oci/copy.ts';
import { type Descriptor, MEDIA_TYPES } from '../../clients/oci/descriptor.ts';
import { encodeManifest } from '../../clients/oci/manifest.ts';
import { Forbidden, Rejected } from '../../clients/registry/refusal.ts';
import type { Bundle, BundleImage } from '../../cnab/bundle/bundle.ts';
import { ANNOTATIONS, BUNDLE_CONFIG_TYPE, type BundleImages, imageNamesOf, indexAnnotations } from './layout.ts';

/** Copies a bundle's images, then writes the bundle with each pinned. The tag comes last. Gives the index. */
export async function writeBundle(
  target: ContentTarget,
  bundle: Bundle,
  images: BundleImages,
  { tag, warn, ...options }: CopyOptions & { readonly warn?: Warn } = {},
): Promise<Descriptor> {
  const [installer, ...others] = bundle.invocationImages;
  if (!installer || others.length > 0) {
    throw new StowageError(`bundle "${bundle.name}" has several invocation images, and a registry can hold only one`);
  }
  for (const name of imageNamesOf(bundle)) {
    const { source, descriptor } = located(images, name);
    await copyGraph(source, target, descriptor, { ...options, label: name });
    // Somebody else's damaged attachment must not keep an application from being published.
    await copyAttachments(source, target, descriptor, { ...options, label: name }).catch((error: unknown) => {
      if (!warn || !(error instanceof StowageError)) throw error;
      warn({ message: `not all that is attached to ${name} was copied: ${error.problems[0].message}` });
    });
  }
  const entry = ({ mediaType, digest, size }: Descriptor, role: string, component?: string) => ({
    mediaType,
    digest,
    size,
    annotations: { [ANNOTATIONS.component]: component, [ANNOTATIONS.role]: role },
  });
  const components = Object.entries(bundle.images ?? {}).sort(([left], [right]) => (left < right ? -1 : 1));
  const manifests = [
    entry(await writeConfig(target, pinned(bundle, images), options.signal), 'config'),
    entry(located(images, installer.image).descriptor, 'invocation'),
    ...components.map(([name, { image }]) => entry(located(images, image).descriptor, 'component', name)),
  ];
  const index = { schemaVersion: 2, manifests, annotations: indexAnnotations(bundle) };
  const forms = [
    encodeManifest(MEDIA_TYPES.ociIndex, index),
    encodeManifest(MEDIA_TYPES.dockerIndex, { ...index, mediaType: MEDIA_TYPES.dockerIndex }),
  ];
  return putFirstAccepted(target, forms, tag, options.signal);
}

function located(images: BundleImages, name: string) {
  const image = images.get(name);
  if (!image) throw new StowageError(`the bundle's image ${name} was not found`);
  return image;
}

function pinned(bundle: Bundle, images: BundleImages): Bundle {
  const pin = (image: BundleImage): BundleImage => {
    const { digest, mediaType, size } = located(images, image.image).descriptor;
    return { ...image, contentDigest: digest, mediaType, size };
  };
  return {
    ...bundle,
    invocationImages: bundle.invocationImages.map(pin),
    images: bundle.images && mapValues(bundle.images, pin),
  };
}

async function writeConfig(target: ContentTarget, bundle: Bundle, signal?: AbortSignal): Promise<Descriptor> {
  const config = await putBytes(target, BUNDLE_CONFIG_TYPE, Buffer.from(canonicalJson(bundle)), signal);
  const oci = (mediaType: string) =>
    encodeManifest(MEDIA_TYPES.ociManifest, { schemaVersion: 2, config: { ...config, mediaType }, layers: null });
  const plain = { ...config, mediaType: MEDIA_TYPES.dockerConfig };
  const { dockerManifest } = MEDIA_TYPES;
  const forms = [
    oci(BUNDLE_CONFIG_TYPE),
    oci(MEDIA_TYPES.ociConfig),
    encodeManifest(dockerManifest, { schemaVersion: 2, mediaType: dockerManifest, config: plain, layers: [plain] }),
  ];
  return putFirstAccepted(target, forms, undefined, signal);
}

/** Some registries refuse the types that they do not know, so this tries the forms in turn, from richest to plainest. */
async function putFirstAccepted(target: ContentTarget, forms: RawManifest[], tag?: string, signal?: AbortSignal) {
  let refusal: unknown;
  for (const form of forms) {
    try {
      await target.putManifest(form, tag, signal);
      return form.descriptor;
    } catch (error) {
      // Only a refusal leads to the next form. After an outage, that would push the bundle under another digest.
      if (!(error instanceof Rejected || error instanceof Forbidden)) throw error;
      refusal ??= error;
    }
  }
  throw refusal;
}
