import { createHash, generateKeyPairSync } from 'node:crypto';
import { join } from 'node:path';
import { scratch } from './files.ts';

/** A new pair in the files `key`, which is plain PKCS#8, and `pub`. */
export function keyPair(type = 'ec', options = { namedCurve: 'P-256' }) {
  const { privateKey, publicKey } = generateKeyPairSync(type, options);
  const folder = scratch({
    'a.key': privateKey.export({ type: 'pkcs8', format: 'pem' }),
    'a.pub': publicKey.export({ type: 'spki', format: 'pem' }),
  });
  const der = publicKey.export({ type: 'spki', format: 'der' });
  const fingerprint = `sha256:${createHash('sha256').update(der).digest('hex')}`;
  return { key: join(folder, 'a.key'), pub: join(folder, 'a.pub'), privateKey, publicKey, fingerprint };
}
