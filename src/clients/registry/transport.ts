import { unescape as decode } from 'node:querystring';
import { StowageError } from '../../base/errors.ts';
import { isLoopback } from '../../base/text/loopback.ts';
import { VERSION } from '../../base/version.ts';
import { RouteAgent } from '../net/agent.ts';
import { basicAuthorization, destinationOf } from '../net/proxy.ts';
import { proxyFor } from '../net/proxy-variables.ts';
import type { OpenBlob } from '../oci/content.ts';
import { Answer } from './answer.ts';
import { tlsFor } from './certificates.ts';
import { exchange } from './exchange.ts';
import { insecureHint, networkFailure } from './network-failure.ts';
import { DEFAULT_TIMING, type RegistryOptions } from './options.ts';

export interface Call {
  readonly method: 'GET' | 'HEAD' | 'POST' | 'PUT';
  readonly url: URL;
  readonly headers?: Readonly<Record<string, string | number>>;
  readonly body?: Buffer | OpenBlob;
  readonly signal?: AbortSignal;
}

/** What is secret in a call, and the only scheme, host and port that may see it. */
export interface CallSecrets {
  readonly origin: string;
  readonly authorization?: string;
  readonly inBody?: boolean;
}

interface Line {
  readonly agent: RouteAgent;
  /** Set where a proxy passes on plain HTTP, for which few of them open a tunnel. */
  readonly relay?: URL;
  hasAnswered?: boolean;
}

const MOST_REDIRECTS = 10;

/** HTTP for one registry, and for the token and storage servers that it refers to. */
export class Transport {
  readonly #registry: URL;
  readonly #options: RegistryOptions;
  readonly #lines = new Map<string, Line>();

  constructor(registry: URL, options: RegistryOptions) {
    this.#registry = registry;
    this.#options = options;
  }

  /** Whether plain HTTP and unverified TLS will do. A secure registry cannot get them by referring to loopback. */
  isInsecure(url: URL): boolean {
    const names = [url.host, `${url.hostname}:${destinationOf(url).port}`];
    const named = this.#options.insecure?.some((name) =>
      names.includes(name.toLowerCase().replace(/^https?:\/\/|\/$/g, '')),
    );
    return named || (isLoopback(url.hostname) && (url.host === this.#registry.host || this.isInsecure(this.#registry)));
  }

  /** One attempt, with its redirects. */
  async send(call: Call, credentials?: CallSecrets): Promise<Answer> {
    let { url } = call;
    for (let redirects = 0; redirects <= MOST_REDIRECTS; redirects++) {
      const isTrusted = url.origin === credentials?.origin;
      if (credentials?.inBody && !isTrusted) {
        throw new StowageError(`${call.url.host} redirects the login to ${url.host}, where it will not be sent`);
      }
      const answer = await this.#request({ ...call, url }, isTrusted ? credentials.authorization : undefined);
      const redirections = call.method === 'GET' || call.method === 'HEAD' ? [301, 302, 303, 307, 308] : [307, 308];
      if (!redirections.includes(answer.status)) return answer;
      await answer.discard();
      url = answer.location();
    }
    throw new StowageError(`${call.url.host} redirects more than ${MOST_REDIRECTS} times`);
  }

  async #request({ method, url, headers, body, signal }: Call, authorization?: string): Promise<Answer> {
    signal?.throwIfAborted();
    const line = this.#lines.get(url.origin) ?? this.#open(url);
    const { agent, relay } = line;
    const head = {
      host: url.host,
      'user-agent': `stowage/${VERSION}`,
      ...headers,
      ...(authorization && { authorization }),
      ...(relay?.username && {
        'proxy-authorization': basicAuthorization(decode(relay.username), decode(relay.password)),
      }),
    };
    const response = await exchange(
      { agent, method, path: `${relay ? url.origin : ''}${url.pathname}${url.search}`, headers: head },
      {
        body: typeof body === 'function' ? await body() : body,
        signal,
        stallMs: (this.#options.timing ?? DEFAULT_TIMING).stallMs,
        explain: (error) => networkFailure(error, url, line.hasAnswered ?? false),
      },
    );
    line.hasAnswered = true;
    // The query is left out, as a storage server's signature is in it.
    this.#options.debug?.(`${method} ${url.origin}${url.pathname}: ${response.statusCode}`);
    return new Answer(response, url);
  }

  #open(url: URL): Line {
    const { env = process.env, signal } = this.#options;
    const isPlain = url.protocol !== 'https:';
    if (isPlain && !(url.protocol === 'http:' && this.isInsecure(url))) {
      const message = `${this.#registry.host} refers to ${url.protocol}//${url.host}, which is not HTTPS`;
      throw new StowageError(message, { hint: insecureHint(url.host) });
    }
    const proxy = proxyFor(url, env);
    const relay = isPlain && proxy?.startsWith('http') && URL.canParse(proxy) ? new URL(proxy) : undefined;
    const server = relay ?? url;
    const tls = server.protocol === 'https:' ? tlsFor(server.host, !this.isInsecure(server), this.#options) : undefined;
    const line = { relay, agent: new RouteAgent({ server, proxy: relay ? undefined : proxy, tls, signal }) };
    this.#lines.set(url.origin, line);
    return line;
  }
}
