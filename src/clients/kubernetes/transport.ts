import { request } from 'node:http';
import { text } from 'node:stream/consumers';
import { errorCode } from '../../base/errors.ts';
import { type RetryPolicy, retry } from '../../base/retry.ts';
import { printable } from '../../base/text/printable.ts';
import type { Cluster } from './cluster.ts';
import { authenticated, ClusterAgent, type Query, requestHeaders, requestPath } from './request.ts';

export interface ApiRequest {
  readonly method: 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';
  readonly path: string;
  readonly query?: Query;
  readonly body?: object;
  readonly type?: string;
}

export interface ApiResponse {
  readonly status: number;
  readonly body: string;
  readonly retryAfter?: string;
  readonly warnings?: readonly string[];
}

export interface Timing {
  /** For one attempt. */
  readonly timeoutMs: number;
  /** Before each further attempt, unless the server asks for more. */
  readonly pausesMs: readonly number[];
}

const DEFAULT_TIMING: Timing = { timeoutMs: 65_000, pausesMs: [100, 300, 1000, 2000, 4000] };
const LONGEST_PAUSE_MS = 10_000;
const TRANSIENT_STATUSES = new Set([429, 500, 502, 503, 504]);
/** The server refuses an apply with a field that it does not know in these words, and with a 500. */
export const UNKNOWN_FIELD = 'failed to create typed patch object';
const TRANSIENT_ERRORS = new Set(['ECONNRESET', 'EPIPE', 'EAI_AGAIN']);

/**
 * Sends calls, again if the server is busy, the connection breaks or the credential has expired. So a call may take
 * effect twice.
 */
export function openTransport(
  cluster: Cluster,
  { timeoutMs, pausesMs } = DEFAULT_TIMING,
): (call: ApiRequest) => Promise<ApiResponse> {
  let hasAnswered = false;
  let current: { readonly certificate?: Buffer; readonly agent: ClusterAgent } | undefined;

  /** A connection keeps the certificate that it was opened with. */
  function agentFor(identity: Cluster): ClusterAgent {
    const { certificate } = identity;
    if (!current || current.certificate !== certificate)
      current = { certificate, agent: new ClusterAgent(identity, { maxSockets: 8 }) };
    return current.agent;
  }

  const attempt = ({ method, path, query, body, type = 'application/json' }: ApiRequest, identity: Cluster) =>
    new Promise<ApiResponse>((resolve, reject) => {
      const content = body && Buffer.from(yamlSafeJson(body));
      const call = request({
        agent: agentFor(identity),
        method,
        path: requestPath(identity, path, query),
        headers: {
          ...requestHeaders(identity),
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

  const policy: RetryPolicy = {
    isTransient(error) {
      const code = errorCode(error) ?? '';
      // A server that has answered and now refuses is restarting. One that never did is not there.
      return error instanceof ServerBusy || TRANSIENT_ERRORS.has(code) || (hasAnswered && code === 'ECONNREFUSED');
    },
    backoff(retries, error) {
      const pause = pausesMs[retries];
      const asked = error instanceof ServerBusy ? error.retryAfterMs : 0;
      return pause === undefined ? undefined : Math.min(Math.max(pause, asked), LONGEST_PAUSE_MS);
    },
  };

  return (call) =>
    retry(async (retries) => {
      const answer = await authenticated(cluster, (identity) => attempt(call, identity));
      // The last answer is returned whatever its status, for the client to explain.
      const isBusy = TRANSIENT_STATUSES.has(answer.status) && !answer.body.includes(UNKNOWN_FIELD);
      if (isBusy && retries < pausesMs.length) throw new ServerBusy(answer);
      return answer;
    }, policy);
}

class ServerBusy extends Error {
  readonly retryAfterMs: number;

  constructor({ status, retryAfter }: ApiResponse) {
    super(`the server answered ${status}`);
    this.retryAfterMs = Number(retryAfter) * 1000 || 0;
  }
}

/** The server reads an apply as YAML, which refuses these characters, or takes them for line ends, unless escaped. */
const yamlSafeJson = (body: object) =>
  JSON.stringify(body).replace(
    /[\u007f-\u009f\u2028\u2029\ufeff\ufffe\uffff]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );

/** The texts of an answer's `Warning` headers, which have the form `299 - "text"`. Other codes come from proxies. */
function warningsIn(headers: readonly string[] = []): string[] {
  const values = headers.flatMap((header) => [...header.matchAll(/(\d{3}) \S+ "((?:[^"\\]|\\.)*)"/g)]);
  return (
    values
      .filter(([, code]) => code === '299')
      // Node reads a header as Latin-1, and the server writes UTF-8.
      .map(([, , text = '']) => printable(Buffer.from(text.replace(/\\(.)/g, '$1'), 'latin1').toString()))
  );
}
