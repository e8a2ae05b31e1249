import * as v from 'valibot';
import { signatureSchema } from '../../clients/sigstore/signature.ts';

/** All that it takes to check, with no registry, who signed a bundle. It is checked anew each time, so anyone may keep it. */
export const evidenceSchema = v.object({
  /** What leads from the signed digest to the bundle: the index, a manifest, and the bundle's text unless it is canonical. */
  documents: v.array(v.string()),
  signatures: v.array(signatureSchema),
});

export type Evidence = v.InferOutput<typeof evidenceSchema>;
