import { request } from 'node:http';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { errorCode } from '../../base/errors.ts';
import { VERSION } from '../../base/version.ts';
import { basicAuthorization } from '../net/proxy.ts';
import { ClusterAgent } from './agent.ts';
import type { Cluster, Credential } from './cluster.ts';
import { credentialOf } from './login.ts';
import { warningsIn } from './warnings.ts';

export interface Call {
  readonly method: 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';
  readonly path: string;
  readonly query?: Readonly<Record<string, string | undefined>>;
  readonly body?: object;
  readonly type?: string;
}

export interface Answer {
  readonly status: number;
  readonly body: string;
  readonly retryAfter?: string;
  readonly warnings?: readonly string[];
}

export interface Patience {
  /** For one attempt. */
  readonly timeoutMs: number;
  /** Before each further attempt, unless the server asks for more. */
  readonly pausesMs: readonly number[];
}

const PATIENCE: Patience = { timeoutMs: 65_000, pausesMs: [100, 300, 1000, 2000, 4000] };
const LONGEST_PAUSE_MS = 10_000;
const PASSING_STATUSES = new Set([429, 500, 502, 503, 504]);
const PASSING_ERRORS = new Set(['ECONNRESET', 'EPIPE', 'EAI_AGAIN']);

/**
 * Sends calls, again if the server is busy, the connection breaks or the credential has expired. So a call may take
 * effect twice.
 */
export function openTransport(cluster: Cluster, { timeoutMs, pausesMs } = PATIENCE): (call: Call) => Promise<Answer> {
  const server = new URL(cluster.server);
  const common = { host: server.host, accept: 'application/json', 'user-agent': `stowage/${VERSION}` };
  let hasAnswered = false;
  let line: { readonly certificate?: Buffer; readonly agent: ClusterAgent } | undefined;

  /** A connection keeps the certificate that it was opened with. */
  function agentFor(identity: Cluster): ClusterAgent {
    const { certificate } = identity;
    if (!line || line.certificate !== certificate) line = { certificate, agent: new ClusterAgent(identity) };
    return line.agent;
  }

  const attempt = ({ method, path, query = {}, body, type = 'application/json' }: Call, identity: Cluster) =>
    new Promise<Answer>((resolve, reject) => {
      const search = new URLSearchParams();
      for (const [key, value] of Object.entries(query)) if (value) search.set(key, value);
      const content = body && Buffer.from(yamlSafeJson(body));
      const call = request({
        agent: agentFor(identity),
        method,
        path: `${server.pathname.replace(/\/+$/, '')}${path}${search.size > 0 ? `?${search}` : ''}`,
        headers: {
          ...common,
          ...identityHeaders(identity),
          ...(content && { 'content-type': type, 'content-length': content.length }),
        },
      });
      const timer = setTimeout(() => call.destroy(new Error('timed out')), timeoutMs).unref();
      call.on('error', reject).once('close', () => clearTimeout(timer));
      call.once('response', (response) => {
        hasAnswered = true;
        const head = {
          status: response.statusCode ?? 0,
          retryAfter: response.headers['retry-after'],
          warnings: warningsIn(response.headersDistinct.warning),
        };
        text(response).then((received) => resolve({ ...head, body: received }), reject);
      });
      call.end(content);
    });

  async function authenticated(call: Call): Promise<Answer> {
    const { login } = cluster;
    if (!login) return attempt(call, cluster);
    const attemptWith = (credential: Credential) => attempt(call, { ...cluster, ...credentialOf(credential) });
    const credential = await login.current();
    const answer = await attemptWith(credential);
    const renewed = answer.status === 401 ? await login.renew(credential) : credential;
    return renewed === credential ? answer : attemptWith(renewed);
  }

  return async (call) => {
    for (const pause of pausesMs) {
      const answer = await authenticated(call).catch((error: unknown) => {
        const code = errorCode(error) ?? '';
        // A server that has answered and now refuses is restarting. One that never did is not there.
        if (!PASSING_ERRORS.has(code) && !(hasAnswered && code === 'ECONNREFUSED')) throw error;
      });
      if (answer && !PASSING_STATUSES.has(answer.status)) return answer;
      await sleep(Math.min(Math.max(pause, Number(answer?.retryAfter) * 1000 || 0), LONGEST_PAUSE_MS));
    }
    return authenticated(call);
  };
}

function identityHeaders({ token, basic, impersonate }: Cluster) {
  return {
    ...(basic && { authorization: basicAuthorization(basic.username, basic.password) }),
    ...(token && { authorization: `Bearer ${token}` }),
    ...(impersonate && { 'impersonate-user': impersonate.user }),
    ...(impersonate?.groups?.length && { 'impersonate-group': [...impersonate.groups] }),
  };
}

/** The server reads an apply as YAML, which refuses these characters, or takes them for line ends, unless escaped. */
const yamlSafeJson = (body: object) =>
  JSON.stringify(body).replace(
    /[\u007f-\u009f\u2028\u2029\ufeff\ufffe\uffff]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
