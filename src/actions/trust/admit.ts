import { StowageError } from '../../base/errors.ts';
import type { Relocation } from '../../cnab/action/relocation.ts';
import type { Evidence } from '../../cnab/bundle/evidence.ts';
import type { Claim } from '../../cnab/claims/claim.ts';
import type { Host } from '../host.ts';
import { notesOf } from '../store/notes.ts';
import type { Candidate } from './candidate.ts';
import { demandFor } from './demand.ts';

/** A bundle that may run. */
export interface Admission {
  /** What its claim records. */
  readonly notes: { readonly digest?: string; readonly signedBy?: string; readonly evidence?: Evidence };
  /** Throws if the images at these places need not be the signed ones. */
  checkPlaces(relocation: Relocation | undefined): void;
}

/** Of a bundle that nobody verified, a claim keeps this many signatures, for those who will. */
const KEPT_SIGNATURES = 4;

/** Throws unless the flags and the trust policy let a bundle's code run. With neither, it loads nothing. */
export async function admit(host: Host, candidate: Candidate): Promise<Admission> {
  const { verification: options = {} } = host;
  const { reference, digest, evidence } = candidate;
  const demand = demandFor(host, reference, options, host.clusterStore !== undefined);
  if (!demand) {
    if (options.allowUnverified) host.reporter.warn({ message: 'no signature is checked, as --allow-unverified asks' });
    const signatures = evidence?.signatures.slice(0, KEPT_SIGNATURES) ?? [];
    const kept = evidence && signatures.length > 0 ? { ...evidence, signatures } : undefined;
    return { notes: { digest, evidence: kept }, checkPlaces() {} };
  }
  const [{ proveKept }, { checkPlaces }] = await Promise.all([import('./check.ts'), import('./images.ts')]);
  const { bundle, signedBy, images, ...proof } = await proveKept(host, candidate, demand, { signal: host.signal });
  host.reporter.debug(`${reference} is ${digest}, signed by ${signedBy}`);
  return {
    notes: { digest, signedBy, evidence: proof.evidence },
    checkPlaces: (relocation) => checkPlaces(bundle, images, relocation),
  };
}

export function candidateIn(claim: Claim): Candidate {
  const { digest, evidence, relocation } = notesOf(claim);
  return { bundle: claim.bundle, reference: claim.bundleReference, digest, evidence, relocation };
}

/** The same for the bundle in a claim. That the claim names a key proves nothing. */
export async function admitRecorded(host: Host, claim: Claim): Promise<void> {
  const candidate = candidateIn(claim);
  try {
    (await admit(host, candidate)).checkPlaces(candidate.relocation);
  } catch (cause) {
    if (!(cause instanceof StowageError) || cause.code !== 'untrusted') throw cause;
    const { installation } = claim;
    const [first, ...others] = cause.problems;
    const wayOut = {
      message: `the bundle that "${installation}" has in its records is not trusted`,
      hint: `Upgrade it to a signed bundle, or give it up with "docker-app uninstall ${installation} --forget".`,
    };
    throw new StowageError(first.message, { ...first, others: [...others, wayOut], cause });
  }
}
