import { join } from 'node:path';
import * as v from 'valibot';
import { StowageError, type Warn } from '../../base/errors.ts';
import { checkShape, parseJson } from '../../base/json/read.ts';
import { hideFromTraces } from '../../base/stack-trace.ts';
import { decodeAuth, findLogin, type RegistryAuth, storedLogin } from '../../compose/images/registry-auth.ts';
import { loginsInEnvironment } from './auth-config.ts';
import { readDockerConfig } from './config.ts';

/** A server's login from DOCKER_AUTH_CONFIG, or else what `docker login` stored in the config file or in a helper. */
export async function readLogin(
  configFolder: string,
  server: string,
  warn?: Warn,
  env = process.env,
): Promise<RegistryAuth | undefined> {
  const login = await lookUpLogin(configFolder, server, warn, env);
  hideFromTraces(login?.password, login?.identitytoken, login?.registrytoken);
  return login;
}

async function lookUpLogin(configFolder: string, server: string, warn: Warn | undefined, env: NodeJS.ProcessEnv) {
  const given = loginsInEnvironment(warn, env).get(server);
  if (given) return given;
  const { auths, credHelpers, credsStore } = readDockerConfig(configFolder);
  const helper = new Map(Object.entries(credHelpers ?? {})).get(server) ?? credsStore;
  if (helper) return askHelper(`docker-credential-${helper}`, server, env);
  const { auth } = storedLogin(auths ?? {}, server) ?? {};
  if (auth && !decodeAuth(auth)) {
    throw new StowageError(`the "auth" value for ${server} is not USER:PASSWORD in base64`, {
      place: { file: join(configFolder, 'config.json') },
      hint: 'Remove that entry, and run "docker login" again.',
    });
  }
  return findLogin(auths ?? {}, server);
}

const answerSchema = v.object({ Username: v.string(), Secret: v.string() });

async function askHelper(program: string, server: string, env: NodeJS.ProcessEnv): Promise<RegistryAuth | undefined> {
  const { execa } = await import('execa');
  const { failed, code, exitCode, stdout } = await execa(program, ['get'], {
    input: server,
    env,
    extendEnv: false,
    reject: false,
  });
  if (failed) {
    if (stdout?.includes('credentials not found')) return undefined;
    const reason = code === 'ENOENT' ? 'it is not on the PATH' : `it exited with status ${exitCode}`;
    throw new StowageError(`cannot get the login for ${server} from ${program}: ${reason}`, {
      hint: "Check credsStore and credHelpers in Docker's config.json.",
    });
  }
  const { Username, Secret } = checkShape(parseJson(Buffer.from(stdout), program), answerSchema, program);
  if (!Username && !Secret) return undefined;
  return Username === '<token>'
    ? { identitytoken: Secret, serveraddress: server }
    : { username: Username, password: Secret, serveraddress: server };
}
