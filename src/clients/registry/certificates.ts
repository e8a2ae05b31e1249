import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import type { ConnectionOptions } from 'node:tls';
import { errorMessage, StowageError, systemReason } from '../../base/errors.ts';
import { readRequired } from '../../base/files/read.ts';
import { systemAuthorities, tlsOptions } from '../net/trust.ts';
import type { RegistryOptions } from './options.ts';

/** As for Docker, `certs.d/HOST` holds authorities as `*.crt`, and a client's `NAME.cert` with its `NAME.key`. */
export function tlsFor(host: string, verifies: boolean, options: RegistryOptions): ConnectionOptions {
  const { configFolder, env = process.env } = options;
  const files = [configFolder, '/etc/docker'].flatMap((folder) => filesIn(join(folder, 'certs.d', host)));
  const client = files.find((file) => file.endsWith('.cert'));
  const identity = client && { cert: readRequired(client), key: readRequired(client.replace(/cert$/, 'key')) };
  const authorities = verifies
    ? [systemAuthorities(env), ...files.filter((file) => file.endsWith('.crt')).map(readRequired)]
    : [];
  try {
    return tlsOptions({ ...identity, authorities, verify: verifies });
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
