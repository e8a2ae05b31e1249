import { StowageError } from '../../base/errors.ts';
import type { ContentSource } from '../../clients/oci/content.ts';
import { findSignatures } from '../../clients/sigstore/find.ts';
import type { Evidence } from '../../cnab/bundle/evidence.ts';
import { bundleStoreIn } from '../../cnab/bundle/store.ts';
import { parseReference } from '../../compose/images/reference.ts';
import type { ReadBundle } from '../formats/read.ts';
import type { BaseHost } from '../host.ts';
import type { Candidate } from './candidate.ts';
import type { Demand } from './demand.ts';
import { evidenceOf } from './evidence.ts';

export interface Scrutiny {
  /** Unless it is met, nothing is kept. */
  readonly demand?: Demand;
  /** Keep the signatures even if none is demanded, so that they can be checked offline. */
  readonly keepsSignatures?: boolean;
}

/** Gathers the evidence of a bundle that was just read, and throws if it does not meet the demand. */
export async function scrutinize(
  { configFolder, reporter }: BaseHost,
  source: ContentSource,
  read: ReadBundle,
  place: Candidate & { readonly reference: string },
  { demand, keepsSignatures }: Scrutiny,
): Promise<{ evidence: Evidence; signedBy?: string }> {
  const { digest } = read.index.descriptor;
  const unlessNeeded = (error: unknown) => {
    if (demand || !(error instanceof StowageError)) throw error;
    reporter.warn({ message: `the signatures of ${place.reference} were not read: ${error.problems[0].message}` });
    return [];
  };
  const known = () => bundleStoreIn(configFolder).signaturesOf({ ...parseReference(place.reference), digest });
  const signatures = demand || keepsSignatures ? await findSignatures(source, digest).catch(unlessNeeded) : known();
  const evidence = evidenceOf(read, signatures);
  if (!demand) return { evidence };
  const { prove } = await import('./check.ts');
  const { signedBy } = await prove({ ...place, bundle: read.bundle, digest, evidence }, demand);
  return { evidence, signedBy };
}
