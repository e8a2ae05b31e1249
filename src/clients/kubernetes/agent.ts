import { RouteAgent } from '../net/agent.ts';
import { tlsOptions } from '../net/trust.ts';
import type { Cluster } from './cluster.ts';

export class ClusterAgent extends RouteAgent {
  constructor({ server, proxy, serverName, authority, certificate, key, skipVerify }: Cluster) {
    const url = new URL(server);
    const settings = { verify: !skipVerify, authorities: authority && [authority], cert: certificate, key };
    const tls = url.protocol === 'https:' ? { ...tlsOptions(settings), host: serverName } : undefined;
    super({ server: url, proxy, tls }, { maxSockets: 8 });
  }
}
