// What every call to the API server has, whether its answer is read whole, streamed, or a WebSocket.
import type { AgentOptions } from 'node:http';
import { VERSION } from '../../base/version.ts';
import { RouteAgent } from '../net/agent.ts';
import { basicAuthorization } from '../net/proxy.ts';
import { tlsOptions } from '../net/trust.ts';
import type { Cluster } from './cluster.ts';
import { credentialOf } from './login.ts';

/** A value that is empty is left out, and a list repeats its key. */
export type Query = Readonly<Record<string, string | readonly string[] | undefined>>;

/** A renewal may give what another call has fetched earlier, and that may have expired too. */
const MOST_RENEWALS = 3;

export function requestPath({ server }: Cluster, path: string, query: Query = {}): string {
  const search = new URLSearchParams();
  for (const [key, value] of Object.entries(query)) {
    for (const each of value ? [value].flat() : []) search.append(key, each);
  }
  return `${new URL(server).pathname.replace(/\/+$/, '')}${path}${search.size > 0 ? `?${search}` : ''}`;
}

export function requestHeaders({ server, token, basic, impersonate }: Cluster) {
  return {
    host: new URL(server).host,
    accept: 'application/json',
    'user-agent': `stowage/${VERSION}`,
    ...(basic && { authorization: basicAuthorization(basic.username, basic.password) }),
    ...(token && { authorization: `Bearer ${token}` }),
    ...(impersonate && { 'impersonate-user': impersonate.user }),
    ...(impersonate?.groups?.length && { 'impersonate-group': [...impersonate.groups] }),
  };
}

/** Makes an attempt with the present credential, and another with a new one if the server rejects that. */
export async function authenticated<Answer extends { readonly status: number }>(
  cluster: Cluster,
  attempt: (identity: Cluster) => Promise<Answer>,
): Promise<Answer> {
  const { login } = cluster;
  if (!login) return attempt(cluster);
  let credential = await login.current();
  for (let renewals = 0; ; renewals++) {
    const answer = await attempt({ ...cluster, ...credentialOf(credential) });
    if (answer.status !== 401 || renewals === MOST_RENEWALS) return answer;
    const renewed = await login.renew(credential);
    if (renewed === credential) return answer;
    credential = renewed;
  }
}

export class ClusterAgent extends RouteAgent {
  constructor({ server, proxy, serverName, authority, certificate, key, skipVerify }: Cluster, options: AgentOptions) {
    const url = new URL(server);
    const settings = { verify: !skipVerify, authorities: authority && [authority], cert: certificate, key };
    const tls = url.protocol === 'https:' ? { ...tlsOptions(settings), host: serverName } : undefined;
    super({ server: url, proxy, tls }, options);
  }
}
