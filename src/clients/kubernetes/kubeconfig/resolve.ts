import { dirname, resolve } from 'node:path';
import { StowageError } from '../../../base/errors.ts';
import { readIfPresent } from '../../../base/files/read.ts';
import { hideFromTraces } from '../../../base/stack-trace.ts';
import { proxyFor } from '../../net/proxy-variables.ts';
import type { Cluster } from '../cluster.ts';
import { credentialOf, renewableLogin } from '../login.ts';
import { runPlugin } from './plugin.ts';
import { type Access, EXPIRY_EXTENSION, type Located, type UserEntry } from './schema.ts';

/** A plugin may prompt for a login in the middle of an action, when nobody is there to answer. */
const RENEWAL_TIMEOUT_MS = 60_000;

/** Reads the files that an access names and runs its plugin. */
export async function resolveAccess(access: Access, timeoutMs?: number): Promise<Cluster> {
  const server = serverOf(access);
  return { ...server, ...(access.user && (await identityOf(access.user, access, server, timeoutMs))) };
}

/** The same, with a login that does so again when a plugin's credential or a token file's has expired. */
export async function logIn(access: Access): Promise<Cluster> {
  const cluster = await resolveAccess(access);
  if (!access.user?.entry.exec && !access.user?.entry.tokenFile) return cluster;
  const issue = async () => credentialOf(await resolveAccess(access, RENEWAL_TIMEOUT_MS));
  return { ...cluster, login: renewableLogin(credentialOf(cluster), issue) };
}

/** The cluster without the identity, which tells one cluster from another and runs nothing. */
export function serverOf({ cluster, namespace, env = process.env }: Access): Cluster {
  const { entry, file, name } = cluster;
  const address = entry.server ?? '';
  const server = address.includes('://') ? address : `https://${address}`;
  if (!/^https?:/.test(server) || !URL.canParse(server)) {
    throw new StowageError(`the server of cluster "${name}" is not an https:// address`, { place: { file } });
  }
  return {
    server: server.replace(/\/+$/, ''),
    namespace,
    authority: pem(
      cluster,
      'certificate-authority',
      entry['certificate-authority-data'],
      entry['certificate-authority'],
    ),
    skipVerify: entry['insecure-skip-tls-verify'] || undefined,
    serverName: entry['tls-server-name'] || undefined,
    proxy: entry['proxy-url'] || proxyFor(new URL(server), env),
  };
}

async function identityOf(
  user: Located<UserEntry>,
  access: Access,
  server: Cluster,
  timeoutMs?: number,
): Promise<Partial<Cluster>> {
  const { entry } = user;
  const own = {
    certificate: pem(user, 'client-certificate', entry['client-certificate-data'], entry['client-certificate']),
    key: pem(user, 'client-key', entry['client-key-data'], entry['client-key']),
    token: tokenOf(user),
    expires: Number(entry.extensions?.find(({ name }) => name === EXPIRY_EXTENSION)?.extension?.expires) || undefined,
    basic: entry.username ? { username: entry.username, password: entry.password ?? '' } : undefined,
    impersonate: entry.as ? { user: entry.as, groups: entry['as-groups'] ?? undefined } : undefined,
  };
  hideFromTraces(own.token, own.key, entry.password);
  if (!entry.exec || own.token || own.basic || own.certificate) return own;
  return { ...own, ...(await runPlugin({ ...user, entry: entry.exec }, server, access, timeoutMs)) };
}

function tokenOf(user: Located<UserEntry>): string | undefined {
  const { token, tokenFile, 'auth-provider': provider } = user.entry;
  if (tokenFile) return referenced(user, 'tokenFile', tokenFile).toString().trim();
  if (token || !provider) return token?.trim() || undefined;
  const cached = provider.config?.['id-token'] || provider.config?.['access-token'];
  if (cached) return cached;
  throw new StowageError(`the auth-provider "${provider.name}" of user "${user.name}" holds no token`, {
    place: { file: user.file },
    hint: "Run a kubectl command to renew it, or move to the provider's exec plugin.",
  });
}

function pem(owner: Located<unknown>, key: string, data?: string | null, path?: string | null): Buffer | undefined {
  const content = data ? Buffer.from(data, 'base64') : path ? referenced(owner, key, path) : undefined;
  if (!content || content.includes('-----BEGIN ')) return content;
  const complaint = data
    ? `${key}-data of "${owner.name}" is not PEM in base64`
    : `${key} of "${owner.name}" is not PEM`;
  throw new StowageError(complaint, { place: { file: owner.file } });
}

function referenced({ file, name }: Located<unknown>, key: string, path: string): Buffer {
  const target = resolve(dirname(file), path);
  const content = readIfPresent(target);
  if (!content) throw new StowageError(`${key} of "${name}" is ${target}, which does not exist`, { place: { file } });
  return content;
}
