import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import tls from 'node:tls';
import { errorMessage, StowageError, systemReason } from '../../errors.ts';
import { readIfPresent, readRequired } from '../../files/optional.ts';
import type { RegistryOptions } from './options.ts';

/** As for Docker, `certs.d/HOST` holds authorities as `*.crt`, and a client's `NAME.cert` with its `NAME.key`. */
export function tlsFor(host: string, verifies: boolean, options: RegistryOptions): tls.ConnectionOptions {
  const { configFolder, env = process.env } = options;
  const files = [configFolder, '/etc/docker'].flatMap((folder) => filesIn(join(folder, 'certs.d', host)));
  const client = files.find((file) => file.endsWith('.cert'));
  const identity = client && { cert: readRequired(client), key: readRequired(client.replace(/cert$/, 'key')) };
  const authorities = () => [
    ...tls.rootCertificates,
    ...(tls.getCACertificates?.('system') ?? []),
    ...[env.SSL_CERT_FILE, env.NODE_EXTRA_CA_CERTS].flatMap((file) => (file && readIfPresent(file)) || []),
    ...files.filter((file) => file.endsWith('.crt')).map(readRequired),
  ];
  const settings = { ...identity, ca: verifies ? authorities() : [] };
  try {
    return { secureContext: tls.createSecureContext(settings), rejectUnauthorized: verifies };
  } catch (cause) {
    throw new StowageError(`cannot use the client certificate ${client}: ${errorMessage(cause)}`, {
      hint: 'It and its key must be a pair in PEM form, without a passphrase.',
    });
  }
}

function filesIn(folder: string): string[] {
  try {
    return (existsSync(folder) ? readdirSync(folder) : []).sort().map((name) => join(folder, name));
  } catch (cause) {
    throw new StowageError(`cannot read ${folder}: ${systemReason(cause)}`, { cause });
  }
}
