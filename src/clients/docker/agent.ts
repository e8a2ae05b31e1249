import { Agent, type ClientRequest } from 'node:http';
import { connect, isIP } from 'node:net';
import type { Duplex } from 'node:stream';
import { inspect } from 'node:util';
import { tlsOptions } from '../net/trust.ts';
import { addressOf, type Endpoint } from './endpoint.ts';

const CONNECT_TIMEOUT_MS = 15_000;

/** Carries plain HTTP requests to one engine over a socket, TCP, TLS or SSH, and reuses its connections. */
export class EngineAgent extends Agent {
  readonly #endpoint: Endpoint;

  constructor(endpoint: Endpoint) {
    super({ keepAlive: true });
    this.#endpoint = endpoint;
  }

  /** Node calls this for each request. A proxy may serve several engines at one address, each under its own path. */
  addRequest(request: ClientRequest, options: object): void {
    const address = addressOf(this.#endpoint);
    if (address.kind === 'tcp' && address.prefix) request.path = address.prefix + request.path;
    // @ts-expect-error: Node's declarations leave this method out.
    super.addRequest(request, options);
  }

  override createConnection(_options: unknown, done?: (error: Error | null, stream: Duplex) => void): undefined {
    dial(this.#endpoint).then(
      (stream) => done?.(null, stream),
      (error) => done?.(error, undefined as never),
    );
  }

  // dockerode inspects every request's options in depth, which would walk all open sockets and the TLS key.
  [inspect.custom](): string {
    return 'EngineAgent';
  }
}

async function dial(endpoint: Endpoint): Promise<Duplex> {
  const address = addressOf(endpoint);
  if (address.kind === 'socket') return connect({ path: address.path });
  if (address.kind === 'ssh') return (await import('./ssh.ts')).dialOverSsh(address);

  const { hostname: host, port } = address;
  const { tls } = endpoint;
  const socket = tls
    ? (await import('node:tls')).connect({
        ...tlsOptions({ ...tls, authorities: tls.ca && [tls.ca] }),
        host,
        port,
        servername: isIP(host) ? undefined : host,
      })
    : connect({ host, port });
  const timer = setTimeout(() => socket.destroy(new Error('timed out')), CONNECT_TIMEOUT_MS).unref();
  return socket.once('connect', () => clearTimeout(timer)).setNoDelay(true);
}
