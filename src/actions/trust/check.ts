import type { KeyObject } from 'node:crypto';
import { type Problem, StowageError } from '../../base/errors.ts';
import { printable } from '../../base/text/printable.ts';
import { isDigest } from '../../clients/oci/descriptor.ts';
import { openRegistries } from '../../clients/registry/index.ts';
import { DEFAULT_TIMING } from '../../clients/registry/options.ts';
import { findSignatures } from '../../clients/sigstore/find.ts';
import { readPublicKey } from '../../clients/sigstore/keys.ts';
import { type Flaw, judge } from '../../clients/sigstore/verify.ts';
import type { Bundle } from '../../cnab/bundle/bundle.ts';
import type { Evidence } from '../../cnab/bundle/evidence.ts';
import { bundleStoreIn } from '../../cnab/bundle/store.ts';
import { parseReference } from '../../compose/images/reference.ts';
import type { BundleImages } from '../formats/layout.ts';
import { readBundle } from '../formats/read.ts';
import type { BaseHost } from '../host.ts';
import { type RegistryAccess, registryOptionsOf } from '../registry-options.ts';
import { type Candidate, publishedAt } from './candidate.ts';
import { type Demand, untrusted } from './demand.ts';
import { evidenceOf, imagesCovered } from './evidence.ts';

export interface Proof {
  readonly bundle: Bundle;
  readonly digest: string;
  /** The fingerprint of the key that signed. */
  readonly signedBy: string;
  readonly evidence: Evidence;
  readonly images: BundleImages;
}

const FLAWS: Readonly<Record<Flaw, string | undefined>> = {
  'other-key': 'a signature is by another key, or was altered',
  'other-content': 'a signature was made for another bundle',
  malformed: 'a signature is malformed',
  keyless: 'a signature is keyless, which is out of scope: only signatures by a key are verified',
  attestation: undefined,
};

/** Throws unless the candidate's own evidence meets the demand. */
export async function prove(candidate: Candidate, demand: Demand, keys = keysOf(demand)): Promise<Proof> {
  const { reference = 'the bundle', bundle, digest, evidence } = candidate;
  const refuse = (fault: string) => untrusted(printable(`${reference} ${fault}`), demand.wayOn);
  if (!bundle || !digest) throw refuse('has no signature, as it is not known by the digest of a pushed bundle');
  const verdicts = (evidence?.signatures ?? []).map((signature) => judge(signature, digest, keys));
  const signedBy = verdicts.find((verdict) => verdict.flaw === undefined)?.key;
  if (!signedBy || !evidence) {
    const flaws = [...new Set(verdicts.flatMap(({ flaw }) => (flaw && FLAWS[flaw]) ?? []))];
    throw refuse(
      flaws.length > 0
        ? `has no valid signature for ${digest} by ${demand.keyFiles.join(' or ') || 'a trusted key'} (${flaws.join('; ')})`
        : `has no signature for ${digest}`,
    );
  }
  const images = await imagesCovered(digest, bundle, evidence, publishedAt(candidate));
  if (!images) throw refuse(`is not the bundle that was signed as ${digest}, so this copy was altered`);
  // Only what counted is kept, so that nobody can swell a claim by attaching things to a bundle.
  const signatures = evidence.signatures.filter((_, at) => verdicts[at]?.flaw === undefined);
  return { bundle, digest, signedBy, images, evidence: { ...evidence, signatures } };
}

const keysOf = ({ keyFiles }: Demand): KeyObject[] => keyFiles.map(readPublicKey);

/** As `prove`, for a copy that was kept. Its digest may have been signed since, so later evidence counts too. */
export async function proveKept(
  host: BaseHost,
  candidate: Candidate,
  demand: Demand,
  access: RegistryAccess,
): Promise<Proof> {
  const keys = keysOf(demand);
  const attempt = (evidence?: Evidence) =>
    prove({ ...candidate, evidence }, demand, keys).catch((error: unknown) =>
      error instanceof StowageError ? error : Promise.reject(error),
    );
  let outcome = await attempt(candidate.evidence);
  if (!(outcome instanceof StowageError)) return outcome;
  const { reference, digest } = candidate;
  if (!reference || !digest || !isDigest(digest)) throw outcome;

  const bundles = bundleStoreIn(host.configFolder);
  const pinned = { ...parseReference(reference), digest };
  const stored = bundles.read(pinned);
  if (stored?.evidence?.signatures.length) outcome = await attempt(stored.evidence);
  if (!(outcome instanceof StowageError)) return outcome;
  if (!publishedAt(candidate)) throw outcome;

  const [refusal] = outcome.problems;
  const timing = { ...DEFAULT_TIMING, pausesMs: DEFAULT_TIMING.pausesMs.slice(0, 1) };
  const repository = openRegistries({ ...registryOptionsOf(host, access), timing }).repository(pinned);
  const ask = async () => evidenceOf(await readBundle(repository, digest), await findSignatures(repository, digest));
  const evidence = await ask().catch((error: unknown) => {
    if (!(error instanceof StowageError)) throw error;
    const why: Problem = { message: `its registry gave no later signature: ${error.problems[0].message}` };
    throw new StowageError(refusal.message, { ...refusal, code: 'untrusted', others: [why] });
  });
  const proof = await prove({ ...candidate, evidence }, demand, keys);
  if (stored) await bundles.write(pinned, { ...stored, evidence });
  return proof;
}
