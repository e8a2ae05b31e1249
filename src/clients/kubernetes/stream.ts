// Calls that stay open. Each has a connection of its own, so that none keeps an ordinary call waiting.
import { type Agent, get, type IncomingMessage, type OutgoingHttpHeaders } from 'node:http';
import { text } from 'node:stream/consumers';
import { StowageError } from '../../base/errors.ts';
import { type Address, pathOf } from './address.ts';
import type { Cluster } from './cluster.ts';
import { ApiError, unreachable } from './failure.ts';
import { authenticated, ClusterAgent, type Query, requestHeaders, requestPath } from './request.ts';

interface Route {
  readonly agent: Agent;
  readonly path: string;
  readonly headers: OutgoingHttpHeaders;
}

export type Opening<Stream> = { readonly stream: Stream } | { readonly refusal: IncomingMessage };

/** Opens a subresource of a pod with `open`, and explains a refusal as the client does. */
export async function openStream<Stream>(
  cluster: Cluster,
  { pod, subresource, query }: { readonly pod: Address; readonly subresource: string; readonly query: Query },
  open: (route: Route) => Promise<Opening<Stream>>,
): Promise<Stream> {
  const server = new URL(cluster.server).origin;
  const answer = await authenticated(cluster, async (identity) => {
    const opening = await open({
      agent: new ClusterAgent(identity, { keepAlive: false }),
      path: requestPath(identity, `${pathOf(pod)}/${subresource}`, query),
      headers: { ...requestHeaders(identity), accept: '*/*' },
    });
    if ('stream' in opening) return { status: 200, ...opening };
    return { status: opening.refusal.statusCode ?? 0, body: await text(opening.refusal) };
  }).catch((cause: unknown) => {
    throw cause instanceof StowageError ? cause : unreachable(server, cause, cluster.proxy);
  });
  if ('stream' in answer) return answer.stream;
  throw new ApiError(server, 'get', { ...pod, resource: `pods/${subresource}` }, answer);
}

/** The output of a pod's container, as it comes. */
export const streamLogs = (cluster: Cluster, pod: Address, query: Query, signal: AbortSignal) =>
  openStream<IncomingMessage>(
    cluster,
    { pod, subresource: 'log', query },
    (route) =>
      new Promise((resolve, reject) => {
        get({ ...route, signal }, (response) =>
          resolve(response.statusCode === 200 ? { stream: response } : { refusal: response }),
        ).on('error', reject);
      }),
  );
