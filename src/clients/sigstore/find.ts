import { StowageError } from '../../base/errors.ts';
import { attachmentTag } from '../oci/attachments.ts';
import type { Attachment, ContentSource } from '../oci/content.ts';
import { readBlob } from '../oci/content-check.ts';
import type { Descriptor } from '../oci/descriptor.ts';
import { parseManifest } from '../oci/manifest.ts';
import { COSIGN, type Signature } from './signature.ts';

/** A signature has a few kilobytes, even with a certificate and a log's proof. */
const SIGNATURE_LIMIT = 64 * 2 ** 10;

/** The signatures that are attached to a digest, in both formats. A damaged one hides no other. */
export async function findSignatures(source: ContentSource, digest: string): Promise<Signature[]> {
  const found: Signature[] = [];
  const ifDamaged = (error: unknown): Signature => {
    if (!(error instanceof StowageError) || error.code === 'unreachable' || error.code === 'denied') throw error;
    return { format: 'unreadable' };
  };
  const onDamaged = (error: unknown) => void found.push(ifDamaged(error));
  for (const attachment of (await source.attachedTo?.(digest, onDamaged)) ?? []) {
    for (const layer of signatureLayers(attachment)) found.push(await readLayer(source, layer).catch(ifDamaged));
  }
  return found;
}

/** Registries disagree on a referrer's `artifactType`, so it is the layers that tell. */
function signatureLayers({ subject, manifest: raw, tag }: Attachment): readonly Descriptor[] {
  const manifest = parseManifest(raw);
  if (manifest.kind !== 'image' || (tag && tag !== attachmentTag(subject, 'sig'))) return [];
  if ((manifest.annotations[COSIGN.predicateAnnotation] ?? COSIGN.predicateType) !== COSIGN.predicateType) return [];
  return manifest.layers.filter(
    ({ mediaType }) => mediaType === COSIGN.payloadLayerType || mediaType.startsWith(COSIGN.bundleTypePrefix),
  );
}

async function readLayer(source: ContentSource, layer: Descriptor): Promise<Signature> {
  const bytes = await readBlob(source, layer, SIGNATURE_LIMIT);
  if (layer.mediaType !== COSIGN.payloadLayerType) return { format: 'bundle', text: bytes.toString() };
  return {
    format: 'tag',
    payload: bytes.toString('base64'),
    signature: layer.annotations?.[COSIGN.signatureAnnotation] ?? '',
    hasCertificate: Boolean(layer.annotations?.[COSIGN.certificateAnnotation]),
  };
}
