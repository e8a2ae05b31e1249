import { type KeyObject, sign } from 'node:crypto';
import { bundleToJSON, toDSSEBundle } from '@sigstore/bundle';
import { dsse } from '@sigstore/core';
import { attachmentTag, layerList } from '../oci/attachments.ts';
import type { ContentTarget } from '../oci/content.ts';
import { putBytes } from '../oci/copy.ts';
import { type Descriptor, MEDIA_TYPES } from '../oci/descriptor.ts';
import { encodeManifest } from '../oci/manifest.ts';
import { fingerprintOf, hashOf } from './keys.ts';
import { COSIGN, type SignatureFormat } from './signature.ts';

type Repository = ContentTarget & { readonly name: string };

const json = (value: unknown) => Buffer.from(JSON.stringify(value));

/** Unless it is told otherwise, cosign verifies with SHA-256 on every curve. */
const signBytes = (bytes: Buffer, key: KeyObject) => sign(hashOf(key) && 'sha256', bytes, key);

/** Signs a manifest as cosign does, and puts the signature beside it. No log is told. */
export const signManifest = (repository: Repository, subject: Descriptor, key: KeyObject, format: SignatureFormat) =>
  (format === 'bundle' ? attachBundle : attachLayer)(repository, subject, key);

async function attachBundle(repository: Repository, { mediaType, digest, size }: Descriptor, key: KeyObject) {
  const statement = json({
    _type: 'https://in-toto.io/Statement/v1',
    subject: [{ digest: Object.fromEntries([digest.split(':')]), annotations: {} }],
    predicateType: COSIGN.predicateType,
    predicate: {},
  });
  const bundle = toDSSEBundle({
    artifact: statement,
    artifactType: COSIGN.statementType,
    signature: signBytes(dsse.preAuthEncoding(COSIGN.statementType, statement), key),
    keyHint: Buffer.from(fingerprintOf(key).replace('sha256:', ''), 'hex').toString('base64'),
  });
  // cosign passes over a signature whose `keyid` is not in a form of its own, and tries one that has none.
  for (const signature of bundle.content.dsseEnvelope.signatures) signature.keyid = '';
  const manifest = encodeManifest(MEDIA_TYPES.ociManifest, {
    schemaVersion: 2,
    mediaType: MEDIA_TYPES.ociManifest,
    artifactType: bundle.mediaType,
    config: await putBytes(repository, MEDIA_TYPES.ociEmpty, json({})),
    layers: [await putBytes(repository, bundle.mediaType, json(bundleToJSON(bundle)))],
    subject: { mediaType, digest, size },
    annotations: { 'dev.sigstore.bundle.content': 'dsse-envelope', [COSIGN.predicateAnnotation]: COSIGN.predicateType },
  });
  await repository.putManifest(manifest);
  await repository.attach({ subject: digest, manifest });
}

async function attachLayer(repository: Repository, { digest }: Descriptor, key: KeyObject) {
  const payload = json({
    critical: {
      identity: { 'docker-reference': repository.name },
      image: { 'docker-manifest-digest': digest },
      type: COSIGN.payloadType,
    },
    optional: null,
  });
  const signature = signBytes(payload, key).toString('base64');
  const layer = await putBytes(repository, COSIGN.payloadLayerType, payload);
  const manifest = await layerList(repository, [
    { ...layer, annotations: { [COSIGN.signatureAnnotation]: signature } },
  ]);
  await repository.attach({ subject: digest, manifest, tag: attachmentTag(digest, 'sig') });
}
