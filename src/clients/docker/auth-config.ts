import * as v from 'valibot';
import type { Warn } from '../../base/errors.ts';
import { decodeAuth, type RegistryAuth } from '../../compose/images/registry-auth.ts';

const schema = v.pipe(
  v.string(),
  v.parseJson(),
  v.strictObject({ auths: v.nullish(v.record(v.string(), v.strictObject({ auth: v.string() }))) }),
);

const warned = new WeakSet<Warn>();

/**
 * The logins in DOCKER_AUTH_CONFIG, by server. Like the Docker CLI, this passes over the whole variable if any part is
 * not as expected: GitLab's runners read the same variable, and allow more in it.
 */
export function loginsInEnvironment(warn?: Warn, env = process.env): Map<string, RegistryAuth> {
  const ignored = (reason: string) => {
    if (warn && !warned.has(warn)) {
      warned.add(warn);
      warn({
        message: `DOCKER_AUTH_CONFIG is ignored, since ${reason}`,
        hint: 'It may hold only {"auths": {"REGISTRY": {"auth": "USER:PASSWORD in base64"}}}.',
      });
    }
    return new Map();
  };
  const { success, output, issues } = v.safeParse(schema, env.DOCKER_AUTH_CONFIG?.trim() || '{}');
  // The parser's own messages quote the text.
  if (!success) return ignored(issues[0].type === 'parse_json' ? 'it is not valid JSON' : 'it has another form');

  const logins = new Map<string, RegistryAuth>();
  for (const [serveraddress, { auth }] of Object.entries(output.auths ?? {})) {
    const [username, password] = decodeAuth(auth) ?? [];
    if (!username) return ignored('an "auth" value is malformed');
    logins.set(serveraddress, { username, password, serveraddress });
  }
  return logins;
}
