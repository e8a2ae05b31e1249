import type { KeyObject } from 'node:crypto';
import { bundleFromJSON } from '@sigstore/bundle';
import { crypto, dsse } from '@sigstore/core';
import * as v from 'valibot';
import { fingerprintOf, hashOf } from './keys.ts';
import { COSIGN, type Signature } from './signature.ts';

/** Why a signature does not count. */
export type Flaw = 'malformed' | 'keyless' | 'other-key' | 'other-content' | 'attestation';

export type Verdict = { readonly key: string; readonly flaw?: undefined } | { readonly flaw: Flaw };

/** What the two formats have in common. */
interface Opened {
  readonly signed: Buffer;
  readonly signatures: readonly Buffer[];
  readonly hasCertificate: boolean;
  /** The digests that it vouches for. An attestation only says something about its subject, and has none. */
  readonly digests?: readonly string[];
}

/** The fingerprint of the key by which a signature vouches for a digest. A log's entry in it is neither needed nor read. */
export function judge(signature: Signature, digest: string, keys: readonly KeyObject[]): Verdict {
  const opened = tryToOpen(signature);
  if (!opened) return { flaw: 'malformed' };
  if (!opened.digests) return { flaw: 'attestation' };
  const key = keys.find((candidate) => isSignedBy(opened, candidate));
  if (!key) return { flaw: opened.hasCertificate ? 'keyless' : 'other-key' };
  return opened.digests.includes(digest) ? { key: fingerprintOf(key) } : { flaw: 'other-content' };
}

/** On the larger curves, some signers use the curve's own hash and others SHA-256. */
function isSignedBy({ signed, signatures }: Opened, key: KeyObject): boolean {
  const hash = hashOf(key);
  const hashes = [...new Set([hash, hash && 'sha256'])];
  return signatures.some((signature) => hashes.some((each) => crypto.verify(signed, key, signature, each)));
}

function tryToOpen(signature: Signature): Opened | undefined {
  try {
    if (signature.format === 'unreadable') return undefined;
    return signature.format === 'bundle' ? openBundle(signature.text) : openLayer(signature);
  } catch {
    return undefined;
  }
}

const statementSchema = v.object({
  predicateType: v.string(),
  subject: v.array(v.object({ digest: v.record(v.string(), v.string()) })),
});

function openBundle(text: string): Opened | undefined {
  const { content, verificationMaterial } = bundleFromJSON(JSON.parse(text));
  if (content.$case !== 'dsseEnvelope') return undefined;
  const { payloadType, payload, signatures } = content.dsseEnvelope;
  if (payloadType !== COSIGN.statementType) return undefined;
  const { predicateType, subject } = v.parse(statementSchema, JSON.parse(payload.toString()));
  const digests = subject.flatMap(({ digest }) => Object.entries(digest).map((parts) => parts.join(':')));
  return {
    signed: dsse.preAuthEncoding(payloadType, payload),
    signatures: signatures.map(({ sig }) => sig),
    hasCertificate: verificationMaterial.content.$case !== 'publicKey',
    digests: predicateType === COSIGN.predicateType ? digests : undefined,
  };
}

const payloadSchema = v.object({
  critical: v.object({
    type: v.literal(COSIGN.payloadType),
    image: v.object({ 'docker-manifest-digest': v.string() }),
  }),
});

function openLayer({ payload, signature, hasCertificate }: Extract<Signature, { format: 'tag' }>): Opened | undefined {
  if (!v.is(v.pipe(v.string(), v.nonEmpty(), v.base64()), signature)) return undefined;
  const signed = Buffer.from(payload, 'base64');
  const { image } = v.parse(payloadSchema, JSON.parse(signed.toString())).critical;
  const signatures = [Buffer.from(signature, 'base64')];
  return { signed, signatures, hasCertificate, digests: [image['docker-manifest-digest']] };
}
