import { Agent } from 'node:http';
import { connect, isIP } from 'node:net';
import type { Duplex } from 'node:stream';
import { connect as connectTls } from 'node:tls';
import type { Cluster } from './cluster.ts';
import { type Destination, destinationOf, tunnel } from './proxy.ts';

const CONNECT_TIMEOUT_MS = 15_000;

/** Carries plain HTTP requests to one API server, through its proxy and TLS, and reuses its connections. */
export class ClusterAgent extends Agent {
  readonly #cluster: Cluster;

  constructor(cluster: Cluster) {
    super({ keepAlive: true, maxSockets: 8 });
    this.#cluster = cluster;
  }

  override createConnection(_options: unknown, done?: (error: Error | null, stream: Duplex) => void): undefined {
    dial(this.#cluster).then(
      (stream) => done?.(null, stream),
      (error) => done?.(error, undefined as never),
    );
  }
}

async function dial(cluster: Cluster): Promise<Duplex> {
  const server = new URL(cluster.server);
  const to = destinationOf(server);
  const socket = cluster.proxy ? await tunnel(cluster.proxy, to, CONNECT_TIMEOUT_MS) : await connectDirectly(to);
  if (server.protocol !== 'https:') return socket;
  const host = cluster.serverName ?? to.host;
  try {
    return connectTls({
      socket,
      host,
      servername: isIP(host) ? undefined : host,
      ca: cluster.authority,
      cert: cluster.certificate,
      key: cluster.key,
      rejectUnauthorized: !cluster.skipVerify,
    });
  } catch (error) {
    socket.destroy();
    throw error;
  }
}

function connectDirectly(to: Destination): Promise<Duplex> {
  return new Promise((resolve, reject) => {
    const socket = connect({ ...to, noDelay: true, timeout: CONNECT_TIMEOUT_MS });
    socket.once('timeout', () => socket.destroy(new Error('timed out'))).once('error', reject);
    socket.once('connect', () => resolve(socket.setTimeout(0)));
  });
}
