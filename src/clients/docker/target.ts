import { join } from 'node:path';
import { StowageError } from '../../base/errors.ts';
import { readIfPresent, readRequired } from '../../base/files/read.ts';
import { configFolder, readDockerConfig } from './config.ts';
import { type DockerContext, readStoredContext } from './context.ts';
import { DEFAULT_HOST, type Endpoint } from './endpoint.ts';

/** The Docker CLI's global flags. */
export interface ConnectionFlags {
  readonly config?: string;
  readonly context?: string;
  readonly host?: string;
  readonly tls?: boolean;
  readonly tlsverify?: boolean;
  readonly tlscacert?: string;
  readonly tlscert?: string;
  readonly tlskey?: string;
}

export const DEFAULT_CONTEXT = 'default';

/** The engine that `docker` would use with these flags and this environment. */
export function resolveContext(flags: ConnectionFlags, env = process.env): DockerContext {
  if (flags.context && flags.host) {
    throw new StowageError('--context and --host both name an engine', {
      code: 'invalid-value',
      hint: 'Give only one of them.',
    });
  }
  const chosen = () => env.DOCKER_CONTEXT || readDockerConfig(configFolder(flags.config, env)).currentContext;
  const name = flags.context || (flags.host || env.DOCKER_HOST ? DEFAULT_CONTEXT : chosen());
  return namedContext(name || DEFAULT_CONTEXT, flags, env);
}

export function namedContext(name: string, flags: ConnectionFlags, env = process.env): DockerContext {
  if (name !== DEFAULT_CONTEXT) return readStoredContext(configFolder(flags.config, env), name);
  return { name, endpoint: defaultEndpoint(flags, env) };
}

function defaultEndpoint(flags: ConnectionFlags, env: NodeJS.ProcessEnv): Endpoint {
  const { DOCKER_HOST, DOCKER_TLS, DOCKER_TLS_VERIFY, DOCKER_CERT_PATH } = env;
  const host = flags.host || DOCKER_HOST || DEFAULT_HOST;
  const verify = flags.tlsverify ?? Boolean(DOCKER_TLS_VERIFY);
  if (!verify && !flags.tls && !DOCKER_TLS && flags.tlsverify === undefined) return { host };

  const folder = DOCKER_CERT_PATH || configFolder(flags.config, env);
  const read = (given: string | undefined, name: string) =>
    given ? readRequired(given) : readIfPresent(join(folder, name));
  const [ca, cert, key] = [
    read(flags.tlscacert, 'ca.pem'),
    read(flags.tlscert, 'cert.pem'),
    read(flags.tlskey, 'key.pem'),
  ];
  return { host, tls: { ca, cert, key, verify } };
}
