import { Agent, type AgentOptions } from 'node:http';
import { connect, isIP } from 'node:net';
import type { Duplex } from 'node:stream';
import { type ConnectionOptions, connect as connectTls } from 'node:tls';
import { destinationOf, type HostPort, tunnel } from './proxy.ts';

const CONNECT_TIMEOUT_MS = 15_000;

interface Route {
  readonly server: URL;
  readonly proxy?: string;
  /** `host` is the name that the certificate must have, if not the server's. */
  readonly tls?: ConnectionOptions;
  readonly signal?: AbortSignal;
}

/** Carries plain HTTP requests to one server, through its proxy and TLS, and reuses its connections. */
export class RouteAgent extends Agent {
  readonly #route: Route;

  constructor(route: Route, options?: AgentOptions) {
    super({ keepAlive: true, ...options });
    this.#route = route;
  }

  override createConnection(_options: unknown, done?: (error: Error | null, stream: Duplex) => void): undefined {
    dial(this.#route).then(
      (stream) => done?.(null, stream),
      (error) => done?.(error, undefined as never),
    );
  }
}

async function dial({ server, proxy, tls, signal }: Route): Promise<Duplex> {
  const to = destinationOf(server);
  const socket = proxy ? await tunnel(proxy, to, CONNECT_TIMEOUT_MS) : await connectDirectly(to, signal);
  if (server.protocol !== 'https:') return socket;
  const host = tls?.host ?? to.host;
  try {
    return connectTls({ ...tls, socket, host, servername: isIP(host) ? undefined : host });
  } catch (error) {
    socket.destroy();
    throw error;
  }
}

function connectDirectly(to: HostPort, signal?: AbortSignal): Promise<Duplex> {
  return new Promise((resolve, reject) => {
    const socket = connect({ ...to, noDelay: true, timeout: CONNECT_TIMEOUT_MS, signal });
    const giveUp = () => socket.destroy(new Error('timed out'));
    socket.once('timeout', giveUp).once('error', reject);
    socket.once('connect', () => resolve(socket.setTimeout(0).off('timeout', giveUp)));
  });
}
