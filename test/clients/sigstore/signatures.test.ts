import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { describeBytes, MEDIA_TYPES } from '../../../src/clients/oci/descriptor.ts';
import { LayoutWriter } from '../../../src/clients/oci/layout/writer.ts';
import { findSignatures } from '../../../src/clients/sigstore/find.ts';
import { fingerprintOf, readPrivateKey, readPublicKey } from '../../../src/clients/sigstore/keys.ts';
import { signManifest } from '../../../src/clients/sigstore/sign.ts';
import { judge } from '../../../src/clients/sigstore/verify.ts';
import { scratch } from '../../support/files.ts';
import { keyPair } from '../../support/keys.ts';

// test/e2e/signatures.test.ts holds both formats, and cosign's encrypted keys, to the real cosign.

const INDEX = describeBytes(MEDIA_TYPES.ociIndex, Buffer.from('{}'));
const fileWith = (text) => join(scratch({ key: text }), 'key');

async function signed(format, { privateKey }) {
  const attached = [];
  const store = Object.assign(new LayoutWriter(), {
    name: 'r.example/app',
    attach: async (attachment) => void attached.push(attachment),
    attachedTo: async () => attached,
  });
  await signManifest(store, INDEX, privateKey, format);
  return (await findSignatures(store, INDEX.digest))[0];
}

const edited = ({ text }, changes) => ({ format: 'bundle', text: JSON.stringify({ ...JSON.parse(text), ...changes }) });

describe.each(['bundle', 'tag'])('in the %s format', (format) => {
  test('a signature counts for its digest and its key alone', async () => {
    const [mine, other] = [keyPair(), keyPair('ed25519')];
    const signature = await signed(format, mine);
    expect(judge(signature, INDEX.digest, [other.publicKey, mine.publicKey])).toEqual({ key: mine.fingerprint });
    expect(judge(signature, INDEX.digest, [other.publicKey])).toEqual({ flaw: 'other-key' });
    expect(judge(signature, `sha256:${'0'.repeat(64)}`, [mine.publicKey])).toEqual({ flaw: 'other-content' });
  });

  test('one that has a certificate in place of a key is keyless', async () => {
    const signature = await signed(format, keyPair());
    const verificationMaterial = { certificate: { rawBytes: 'AAAA' } };
    const keyless =
      format === 'tag' ? { ...signature, hasCertificate: true } : edited(signature, { verificationMaterial });
    expect(judge(keyless, INDEX.digest, [keyPair().publicKey])).toEqual({ flaw: 'keyless' });
  });
});

test('a statement that was rewritten for another digest is not signed', async () => {
  const [keys, other] = [keyPair(), '0'.repeat(64)];
  const signature = await signed('bundle', keys);
  const envelope = JSON.parse(signature.text).dsseEnvelope;
  const payload = btoa(atob(envelope.payload).replace(INDEX.digest.slice(7), other));
  const forged = edited(signature, { dsseEnvelope: { ...envelope, payload } });
  expect(judge(forged, `sha256:${other}`, [keys.publicKey])).toEqual({ flaw: 'other-key' });
});

test.each(['', 'null', '{}', '{"mediaType":1,"dsseEnvelope":[]}'])('the bundle %j is malformed', (text) => {
  expect(judge({ format: 'bundle', text }, INDEX.digest, [keyPair().publicKey])).toEqual({ flaw: 'malformed' });
});

test('an encrypted PKCS#8 key opens with its password', async () => {
  const { privateKey, fingerprint } = keyPair();
  const file = fileWith(privateKey.export({ type: 'pkcs8', format: 'pem', cipher: 'aes-256-cbc', passphrase: 'pw' }));
  expect(fingerprintOf(await readPrivateKey(file, async () => 'pw'))).toBe(fingerprint);
  await expect(readPrivateKey(file, async () => 'no')).rejects.toMatchObject({ code: 'wrong-key' });
});

test('a wrong key file is named for what it is not', async () => {
  const { key, pub } = keyPair();
  const label = 'ENCRYPTED SIGSTORE PRIVATE KEY';
  const cut = fileWith(`-----BEGIN ${label}-----\ne30=\n-----END ${label}-----\n`);
  expect(() => readPublicKey(key)).toThrow('not a public key');
  expect(() => readPublicKey(keyPair('rsa', { modulusLength: 1024 }).pub)).toThrow('2048 bits or more');
  expect(() => readPublicKey('awskms://alias/a')).toThrow('only files are read');
  await expect(readPrivateKey(pub)).rejects.toThrow('not a private key');
  await expect(readPrivateKey(cut)).rejects.toThrow('not a whole key of cosign');
});
