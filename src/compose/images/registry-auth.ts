import * as v from 'valibot';
import { DOCKER_HUB, tryParseReference } from './reference.ts';

/** A registry login, with the Engine API's field names. */
export interface RegistryAuth {
  readonly username?: string;
  readonly password?: string;
  readonly serveraddress?: string;
  readonly identitytoken?: string;
  readonly registrytoken?: string;
}

/** Docker files Docker Hub's login under this name. */
const DOCKER_HUB_SERVER = 'https://index.docker.io/v1/';

/** The name under which the login for an image's registry is filed. */
export function loginServerOf(image: string): string | undefined {
  const registry = tryParseReference(image)?.registry;
  return registry && loginServerFor(registry);
}

export const loginServerFor = (registry: string): string => (registry === DOCKER_HUB ? DOCKER_HUB_SERVER : registry);

const text = v.nullish(v.string());

export const loginSchema = v.object({
  auth: text,
  username: text,
  password: text,
  identitytoken: text,
  registrytoken: text,
});

type StoredLogin = v.InferInput<typeof loginSchema>;
type StoredLogins = Readonly<Record<string, StoredLogin>>;

/** Picks a server's login from a map such as `auths`, whose keys may also be URLs. */
export function storedLogin(logins: StoredLogins, server: string): StoredLogin | undefined {
  const hostOf = (address: string) => address.replace(/^https?:\/\//, '').split('/')[0];
  const entries = Object.entries(logins);
  const [, login] =
    entries.find(([key]) => key === server) ?? entries.find(([key]) => hostOf(key) === hostOf(server)) ?? [];
  return login;
}

/** The user name and password in an `auth` value, or nothing if it is malformed. */
export function decodeAuth(auth: string): string[] | undefined {
  // Node's decoder passes over what is not base64, so a plain `user:password` would come out as noise.
  if (!/^[\w+/\s=-]*$/.test(auth)) return undefined;
  return /^([^:]*):(.*)$/s.exec(Buffer.from(auth, 'base64').toString())?.slice(1);
}

export function findLogin(logins: StoredLogins, server: string): RegistryAuth | undefined {
  const login = storedLogin(logins, server);
  if (!login) return undefined;

  const [username, password] = decodeAuth(login.auth ?? '') ?? [];
  const auth = {
    username: username || login.username || undefined,
    password: password || login.password || undefined,
    identitytoken: login.identitytoken || undefined,
    registrytoken: login.registrytoken || undefined,
  };
  return Object.values(auth).some(Boolean) ? { ...auth, serveraddress: server } : undefined;
}
