import { RouteAgent } from '../net/agent.ts';
import type { Cluster } from './cluster.ts';

export class ClusterAgent extends RouteAgent {
  constructor({ server, proxy, serverName, authority, certificate, key, skipVerify }: Cluster) {
    const tls = { host: serverName, ca: authority, cert: certificate, key, rejectUnauthorized: !skipVerify };
    super({ server: new URL(server), proxy, tls }, { maxSockets: 8 });
  }
}
