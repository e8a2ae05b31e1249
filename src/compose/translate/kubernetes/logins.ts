import * as v from 'valibot';
import { findLogin, loginSchema, loginServerOf } from '../../images/registry-auth.ts';
import type { Context } from './context.ts';
import { metadata } from './metadata.ts';
import { validName } from './names.ts';

const ENTRY = '.dockerconfigjson';
const storedLogins = v.pipe(v.string(), v.parseJson(), v.object({ auths: v.record(v.string(), loginSchema) }));

/** Adds the pull secret, if any image has a login. Gives its name for each service that needs it. */
export function addLogins(context: Context): ReadonlyMap<string, string> {
  const { project, options } = context;
  const name = validName(`${options.installation}-registry-logins`);
  const live = v.safeParse(
    storedLogins,
    Buffer.from(options.liveSecret?.(name)?.data?.[ENTRY] ?? '', 'base64').toString(),
  );
  const auths = new Map<string, object>();
  const users = new Map<string, string>();
  for (const [key, { image = '' }] of project.services) {
    const server = loginServerOf(image);
    const login = server && (options.registryAuth?.(image) ?? findLogin(live.success ? live.output.auths : {}, server));
    if (!server || !login) continue;
    const { username, password } = login;
    if (!username || !password) {
      const hint = 'Name a Secret with a user and a password under x-kubernetes.pull_secret.';
      context.caution(['services', key, 'image'], 'has a login that is only a token, which nodes cannot use', hint);
      continue;
    }
    auths.set(server, { username, password, auth: Buffer.from(`${username}:${password}`).toString('base64') });
    users.set(key, name);
  }
  if (auths.size === 0) return users;
  context.at('services').add({
    apiVersion: 'v1',
    kind: 'Secret',
    metadata: metadata(context, name),
    type: 'kubernetes.io/dockerconfigjson',
    data: { [ENTRY]: Buffer.from(JSON.stringify({ auths: Object.fromEntries(auths) })).toString('base64') },
  });
  return users;
}
