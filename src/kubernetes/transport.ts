import { request } from 'node:http';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { errorCode } from '../errors.ts';
import { basicAuthorization } from '../net/proxy.ts';
import { VERSION } from '../version.ts';
import { ClusterAgent } from './agent.ts';
import type { Cluster } from './cluster.ts';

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

/** Sends calls, again if the server is busy or the connection breaks. So a call may take effect twice. */
export function openTransport(cluster: Cluster, { timeoutMs, pausesMs } = PATIENCE): (call: Call) => Promise<Answer> {
  const server = new URL(cluster.server);
  const agent = new ClusterAgent(cluster);
  const common = { host: server.host, accept: 'application/json', 'user-agent': `stowage/${VERSION}` };
  let hasAnswered = false;

  const attempt = ({ method, path, query = {}, body, type = 'application/json' }: Call) =>
    new Promise<Answer>((resolve, reject) => {
      const search = new URLSearchParams();
      for (const [key, value] of Object.entries(query)) if (value) search.set(key, value);
      const content = body && Buffer.from(yamlSafeJson(body));
      const call = request({
        agent,
        method,
        path: `${server.pathname.replace(/\/+$/, '')}${path}${search.size > 0 ? `?${search}` : ''}`,
        headers: {
          ...common,
          ...identityHeaders(cluster),
          ...(content && { 'content-type': type, 'content-length': content.length }),
        },
      });
      const timer = setTimeout(() => call.destroy(new Error('timed out')), timeoutMs).unref();
      call.on('error', reject).once('close', () => clearTimeout(timer));
      call.once('response', (response) => {
        hasAnswered = true;
        const head = { status: response.statusCode ?? 0, retryAfter: response.headers['retry-after'] };
        text(response).then((received) => resolve({ ...head, body: received }), reject);
      });
      call.end(content);
    });

  return async (call) => {
    for (const pause of pausesMs) {
      const answer = await attempt(call).catch((error: unknown) => {
        const code = errorCode(error) ?? '';
        // A server that has answered and now refuses is restarting. One that never did is not there.
        if (!PASSING_ERRORS.has(code) && !(hasAnswered && code === 'ECONNREFUSED')) throw error;
      });
      if (answer && !PASSING_STATUSES.has(answer.status)) return answer;
      await sleep(Math.min(Math.max(pause, Number(answer?.retryAfter) * 1000 || 0), LONGEST_PAUSE_MS));
    }
    return attempt(call);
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
