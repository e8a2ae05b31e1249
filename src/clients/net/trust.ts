import { readdirSync, readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import tls from 'node:tls';

// The certificate authorities that every TLS client trusts. The rules are Go's, so that what works for docker and
// kubectl works here.

/** Where distributions keep their bundle of authorities. The first that exists counts. */
const BUNDLES = [
  '/etc/ssl/certs/ca-certificates.crt',
  '/etc/pki/tls/certs/ca-bundle.crt',
  '/etc/ssl/ca-bundle.pem',
  '/etc/pki/tls/cacert.pem',
  '/etc/pki/ca-trust/extracted/pem/tls-ca-bundle.pem',
  '/etc/ssl/cert.pem',
];
const FOLDERS = ['/etc/ssl/certs', '/etc/pki/tls/certs'];
const CERTIFICATE = /-----BEGIN (TRUSTED )?CERTIFICATE-----[^-]+-----END (TRUSTED )?CERTIFICATE-----/g;

export const TRUST_VARIABLES = ['SSL_CERT_FILE', 'SSL_CERT_DIR', 'NODE_EXTRA_CA_CERTS'] as const;

/**
 * The authorities that this machine trusts, as PEM. `SSL_CERT_FILE` takes the place of the system's bundle, and
 * `SSL_CERT_DIR` that of its folders. A machine with no store of its own gets Node's public authorities.
 */
export function systemAuthorities(env: NodeJS.ProcessEnv = process.env): Buffer {
  const { SSL_CERT_FILE: file, SSL_CERT_DIR: folders, NODE_EXTRA_CA_CERTS: extra } = env;
  const bundle = (file ? [file] : BUNDLES).map(certificatesIn).find((found) => found.length > 0) ?? [];
  const loose = (folders ? folders.split(delimiter) : FOLDERS).flatMap(filesIn).flatMap(certificatesIn);
  const all = [...bundle, ...loose];
  // macOS and Windows have a store that is no file, and fetch some public authorities only on demand.
  if (process.platform !== 'linux') all.push(...(tls.getCACertificates?.('system') ?? []), ...tls.rootCertificates);
  if (all.length === 0 && !file && !folders) all.push(...tls.rootCertificates);
  if (extra) all.push(...certificatesIn(extra));
  return Buffer.from(`${[...new Set(all)].join('\n')}\n`);
}

export interface TlsSettings {
  readonly verify: boolean;
  /** The only authorities to trust, as PEM. By default the system's. */
  readonly authorities?: readonly Buffer[];
  readonly cert?: Buffer;
  readonly key?: Buffer;
}

/** Options for a TLS connection. Throws if the client's certificate and key cannot be used. */
export function tlsOptions({ verify, authorities, cert, key }: TlsSettings): tls.ConnectionOptions {
  // One by one, since Node gives up on a file at its first damaged certificate.
  const ca = verify
    ? (authorities ?? [systemAuthorities()]).flatMap((pem) => String(pem).match(CERTIFICATE) ?? [])
    : [];
  // Go trusts an intermediate authority that it is given. OpenSSL by default wants the root above it too.
  const secureContext = tls.createSecureContext({ ca, cert, key, allowPartialTrustChain: true });
  return { secureContext, rejectUnauthorized: verify };
}

/** What cannot be read is passed over: these folders also hold subfolders and dead links. */
function certificatesIn(file: string): string[] {
  try {
    return readFileSync(file, 'latin1').match(CERTIFICATE) ?? [];
  } catch {
    return [];
  }
}

function filesIn(folder: string): string[] {
  try {
    return readdirSync(folder).map((name) => join(folder, name));
  } catch {
    return [];
  }
}
