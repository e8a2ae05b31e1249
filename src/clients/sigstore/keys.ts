import { createPrivateKey, createPublicKey, type KeyObject, scryptSync } from 'node:crypto';
import { xsalsa20poly1305 } from '@noble/ciphers/salsa';
import * as v from 'valibot';
import { digestOf } from '../../base/digest.ts';
import { StowageError } from '../../base/errors.ts';
import { readRequired } from '../../base/files/read.ts';

const HASH_OF_CURVE = new Map([
  ['prime256v1', 'sha256'],
  ['secp384r1', 'sha384'],
  ['secp521r1', 'sha512'],
]);

/** The hash that Sigstore pairs with a key. Ed25519 has its own built in. */
export const hashOf = (key: KeyObject): string | undefined =>
  key.asymmetricKeyType === 'rsa' ? 'sha256' : HASH_OF_CURVE.get(key.asymmetricKeyDetails?.namedCurve ?? '');

/** The digest of the public key in DER, which is also how a Sigstore bundle hints at its key. */
export const fingerprintOf = (key: KeyObject): string =>
  digestOf((key.type === 'public' ? key : createPublicKey(key)).export({ type: 'spki', format: 'der' }));

const MAKE_A_PAIR = '"cosign generate-key-pair" makes cosign.key to sign with, and cosign.pub to verify with.';
const notA = (what: string, file: string) =>
  new StowageError(`this is not ${what}`, { place: { file }, hint: MAKE_A_PAIR });

export function readPublicKey(file: string): KeyObject {
  const { label, text } = readPem(file);
  const key = label.endsWith('PUBLIC KEY') ? attempt(() => createPublicKey(text)) : undefined;
  if (!key) throw notA('a public key in PEM', file);
  return supported(key, file);
}

/** Reads cosign's encrypted key, or one in PKCS#8. `askPassword` is called only for a key that has a password. */
export async function readPrivateKey(file: string, askPassword: () => Promise<string>): Promise<KeyObject> {
  const { label, text, body } = readPem(file);
  if (!label.startsWith('ENCRYPTED ')) {
    const key = attempt(() => createPrivateKey({ key: text, passphrase: '' }));
    if (!key) throw notA('a private key in PEM', file);
    return supported(key, file);
  }
  const decrypt = /SIGSTORE|COSIGN/.test(label)
    ? cosignDecrypter(body, file)
    : (passphrase: string) => createPrivateKey({ key: text, passphrase });
  const password = await askPassword();
  const key = attempt(() => decrypt(password));
  if (key) return supported(key, file);
  throw new StowageError('the password does not open this key', {
    code: 'wrong-key',
    place: { file },
    hint: 'Check COSIGN_PASSWORD.',
  });
}

const bytes = v.pipe(
  v.string(),
  v.transform((text) => Buffer.from(text, 'base64')),
);
const upTo = (limit: number) => v.pipe(v.number(), v.integer(), v.minValue(1), v.maxValue(limit));
const sealedSchema = v.pipe(
  v.string(),
  v.parseJson(),
  v.object({
    kdf: v.object({
      name: v.literal('scrypt'),
      params: v.object({ N: upTo(2 ** 18), r: upTo(8), p: upTo(4) }),
      salt: bytes,
    }),
    cipher: v.object({ name: v.literal('nacl/secretbox'), nonce: bytes }),
    ciphertext: bytes,
  }),
);

function cosignDecrypter(body: Buffer, file: string) {
  const sealed = v.safeParse(sealedSchema, body.toString());
  if (!sealed.success) throw notA('a whole key of cosign', file);
  const { kdf, cipher, ciphertext } = sealed.output;
  return (password: string) => {
    const secret = scryptSync(password, kdf.salt, 32, { ...kdf.params, maxmem: 2 ** 29 });
    const key = Buffer.from(xsalsa20poly1305(secret, cipher.nonce).decrypt(ciphertext));
    return createPrivateKey({ key, format: 'der', type: 'pkcs8' });
  };
}

function readPem(file: string) {
  if (/^[a-z][a-z0-9]+:\/\/|^pkcs11:/.test(file)) {
    throw new StowageError(`the key ${file.split(':')[0]}:… is not a file, and only files are read`, {
      code: 'invalid-value',
      hint: 'Sign with cosign itself, and verify with the file that "cosign public-key" writes.',
    });
  }
  const pem = /-----BEGIN ([A-Z ]+ KEY)-----([^-]*)-----END \1-----/.exec(readRequired(file).toString());
  const [text = '', label = '', body = ''] = pem ?? [];
  return { text, label, body: Buffer.from(body, 'base64') };
}

function supported(key: KeyObject, file: string): KeyObject {
  const isWeak = (key.asymmetricKeyDetails?.modulusLength ?? Infinity) < 2048;
  if (key.asymmetricKeyType === 'ed25519' || (hashOf(key) && !isWeak)) return key;
  throw notA('an ECDSA key on P-256, P-384 or P-521, an RSA key of 2048 bits or more, or an Ed25519 key', file);
}

/** OpenSSL's reasons mean nothing to a user. */
function attempt(read: () => KeyObject): KeyObject | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}
