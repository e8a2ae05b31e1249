import type { Claim } from '../../cnab/claims/claim.ts';
import type { Host } from '../host.ts';
import { notesOf } from '../store/notes.ts';
import { type Admission, admit, candidateIn } from './admit.ts';
import type { Candidate } from './candidate.ts';

interface Deployment {
  readonly source: Candidate;
  /** The claim that it follows or restores. */
  readonly basis?: Claim;
}

/** Admits the bundle of an install, an upgrade or a rollback. One that is taken from a claim has its evidence there. */
export async function admitSource(host: Host, { source, basis }: Deployment): Promise<Admission> {
  const admission = await admit(host, basis && source.bundle === basis.bundle ? candidateIn(basis) : source);
  const earlier = notesOf(basis);
  if (admission.notes.signedBy || !earlier.signedBy || host.verification?.allowUnverified) return admission;
  if (admission.notes.digest === earlier.digest) {
    return { ...admission, notes: { ...admission.notes, signedBy: earlier.signedBy } };
  }
  host.reporter.warn({
    message: "the installed bundle's signature was verified, and that of the new one is not",
    hint: 'Give --verify-key each time, or write a trust policy.',
  });
  return admission;
}
