import * as v from 'valibot';

/** A signature as it was found, in either of cosign's formats. Nothing about it has been checked. */
export const signatureSchema = v.variant('format', [
  /** The text of a Sigstore bundle. */
  v.object({ format: v.literal('bundle'), text: v.string() }),
  /** A layer under the `.sig` tag. Both its payload and its signature are in Base64. */
  v.object({ format: v.literal('tag'), payload: v.string(), signature: v.string(), hasCertificate: v.boolean() }),
  v.object({ format: v.literal('unreadable') }),
]);

export type Signature = v.InferOutput<typeof signatureSchema>;

export const SIGNATURE_FORMATS = ['bundle', 'tag'] as const;
export type SignatureFormat = (typeof SIGNATURE_FORMATS)[number];

/** The names that cosign gives to the parts of a signature. */
export const COSIGN = {
  bundleTypePrefix: 'application/vnd.dev.sigstore.bundle',
  predicateAnnotation: 'dev.sigstore.bundle.predicateType',
  predicateType: 'https://sigstore.dev/cosign/sign/v1',
  statementType: 'application/vnd.in-toto+json',
  payloadLayerType: 'application/vnd.dev.cosign.simplesigning.v1+json',
  payloadType: 'cosign container image signature',
  signatureAnnotation: 'dev.cosignproject.cosign/signature',
  certificateAnnotation: 'dev.sigstore.cosign/certificate',
} as const;
