import { get } from 'node:http';
import type Dockerode from 'dockerode';
import { errorCode, errorMessage, StowageError } from '../../base/errors.ts';
import { isNewer } from '../../base/text/api-version.ts';
import type { EngineAgent } from './agent.ts';
import { addressOf, type Endpoint } from './endpoint.ts';

export interface Engine {
  readonly client: Dockerode;
  readonly agent: EngineAgent;
  readonly host: string;
  readonly apiVersion: string;
}

const NEWEST_KNOWN_API = '1.56';
const PING_TIMEOUT_MS = 40_000;

/** Connects to an engine and agrees on an API version with it. */
export async function connect(endpoint: Endpoint): Promise<Engine> {
  addressOf(endpoint);
  // Many commands import this module and never connect, and Node's HTTP client is slow to load.
  const agent = new (await import('./agent.ts')).EngineAgent(endpoint);
  const [offered, { default: Client }] = await Promise.all([
    ping(agent).catch((error: unknown) => {
      throw unreachable(endpoint, error);
    }),
    import('dockerode'),
  ]);
  const clientFor = (version?: string) =>
    withoutDockerEnvironment(() => new Client({ agent, socketPath: 'engine', version } as Dockerode.DockerOptions));

  let apiVersion = offered;
  if (isNewer(offered, NEWEST_KNOWN_API)) {
    // A bundle outlives engines: when ours is no longer served, the oldest version that still is comes closest.
    // If a busy engine does not tell, ours is the best guess, and a wrong one shows in the first call.
    const { MinAPIVersion } = await clientFor()
      .version()
      .catch(() => ({ MinAPIVersion: NEWEST_KNOWN_API }));
    apiVersion = isNewer(MinAPIVersion, NEWEST_KNOWN_API) ? MinAPIVersion : NEWEST_KNOWN_API;
  }
  return { client: clientFor(`v${apiVersion}`), agent, host: endpoint.host, apiVersion };
}

/** A call with a query that dockerode's own method would leave out. */
export function getFromEngine<Answer>({ client }: Engine, path: string, query: object, { isStream = false } = {}) {
  const call = { method: 'GET', path: `${path}?`, options: query, isStream, statusCodes: { 200: true } };
  return new Promise<Answer>((resolve, reject) =>
    client.modem.dial(call, (error, answer) => (error ? reject(error) : resolve(answer as Answer))),
  );
}

/** The HTTP status of a failed engine call. */
export function statusOf(error: unknown): number | undefined {
  return error instanceof Error && 'statusCode' in error ? Number(error.statusCode) : undefined;
}

/** The engine's own words for a failed call. */
export function engineMessage(error: unknown): string {
  return errorMessage(error)
    .replace(/^\(HTTP code \d+\) .*? - /s, '')
    .replace(/rpc error: code = \w+ desc = /g, '')
    .trim();
}

/** For `.catch`: turns "not found" into `undefined`. */
export function ifMissing(error: unknown): undefined {
  if (statusOf(error) !== 404) throw error;
  return undefined;
}

function ping(agent: EngineAgent): Promise<string> {
  return new Promise((resolve, reject) => {
    const request = get({ agent, socketPath: 'engine', path: '/_ping' }, (response) => {
      clearTimeout(timer);
      const version = response.resume().headers['api-version'];
      if (typeof version === 'string') response.on('end', () => resolve(version));
      else reject(new Error(`it answered with HTTP status ${response.statusCode}`));
    }).on('error', reject);
    const timer = setTimeout(() => request.destroy(new Error('it does not answer')), PING_TIMEOUT_MS).unref();
  });
}

// dockerode reads these itself, and fails on values that have no bearing on the endpoint it is given.
function withoutDockerEnvironment<T>(create: () => T): T {
  const { env } = process;
  process.env = {};
  try {
    return create();
  } finally {
    process.env = env;
  }
}

function unreachable(endpoint: Endpoint, cause: unknown): StowageError {
  const [reason, hint] = explain(endpoint, cause);
  return new StowageError(`cannot reach the Docker engine at ${endpoint.host}: ${reason}`, {
    code: 'unreachable',
    hint,
    cause,
  });
}

function explain(endpoint: Endpoint, cause: unknown): [reason: string, hint: string] {
  const start = 'Start Docker, or name another engine with DOCKER_HOST or --context.';
  switch (errorCode(cause)) {
    case 'ENOENT':
      return ['there is no such socket', start];
    case 'ECONNREFUSED':
      return ['nothing is listening there', start];
    case 'EACCES':
      return ['permission denied', 'Join the group that owns the socket, usually "docker".'];
  }
  // OpenSSL wraps its reason in codes and source positions.
  const message = errorMessage(cause);
  const reason = /SSL routines:[^:]*:([^:]+)/.exec(message)?.[1] ?? message.trim().replace(/\.$/, '');
  if (addressOf(endpoint).kind !== 'tcp') return [reason, start];
  return [reason, endpoint.tls ? 'Check the address and the TLS files.' : 'Check the address; TLS needs --tlsverify.'];
}
