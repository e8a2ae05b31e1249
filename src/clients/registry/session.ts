import { setMaxListeners } from 'node:events';
import { StowageError } from '../../base/errors.ts';
import { DOCKER_HUB } from '../../compose/images/reference.ts';
import type { Answer } from './answer.ts';
import { Authenticator } from './authenticator.ts';
import { NotHttps } from './network-failure.ts';
import type { RegistryOptions } from './options.ts';
import { refusal } from './refusal.ts';
import { TransientError } from './retry.ts';
import { type Call, Transport } from './transport.ts';

export interface RegistryCall extends Omit<Call, 'url'> {
  /** A path below `/v2/`, or an address that the registry gave. */
  readonly to: string | URL;
  readonly scopes: readonly string[];
  /** Completes "cannot" in an error. */
  readonly doing: string;
  /** A status besides 2xx that the caller deals with. */
  readonly allow?: number;
}

const DOCKER_HUB_HOST = 'registry-1.docker.io';

/** All that is known about one registry: its scheme, its connections and how to log in. */
export class Session {
  readonly #options: RegistryOptions;
  readonly #secure: URL;
  readonly #host: string;
  readonly #transport: Transport;
  readonly #authenticator: Authenticator;
  #base?: Promise<URL>;

  constructor(registry: string, options: RegistryOptions) {
    this.#host = registry === DOCKER_HUB ? DOCKER_HUB_HOST : registry;
    if (!URL.canParse(`https://${this.#host}`))
      throw new StowageError(`"${registry}" is not a valid registry address`, { code: 'invalid-value' });
    this.#secure = new URL(`https://${this.#host}/v2/`);
    this.#options = { ...options, signal: anyOf(options.signal) };
    this.#transport = new Transport(this.#secure, this.#options);
    this.#authenticator = new Authenticator(registry, this.#transport, this.#options);
  }

  /** The options for one operation, which its own signal ends as well. */
  optionsWith(signal?: AbortSignal): RegistryOptions {
    return signal ? { ...this.#options, signal: anyOf(this.#options.signal, signal) } : this.#options;
  }

  /** One attempt, logging in as needed. */
  async send({ to, scopes, doing, allow, ...rest }: RegistryCall): Promise<Answer> {
    this.#base ??= this.#discover().catch((error: unknown) => {
      this.#base = undefined;
      throw error;
    });
    const base = await this.#base;
    const call = { ...rest, url: typeof to === 'string' ? new URL(`${base}${to}`) : to };
    const authorization = await this.#authenticator.authorize(base, scopes);
    let answer = await this.#transport.send(call, { origin: base.origin, authorization });

    // Another host's challenge is never answered, or it could name a token server of its own.
    if (answer.status === 401 && answer.url.origin === base.origin) {
      const asked = this.#authenticator.challenged(answer.header('www-authenticate'));
      const renewed = await this.#authenticator
        .authorize(base, scopes, authorization, asked)
        .catch((error: unknown) => {
          answer.close();
          throw error;
        });
      if (renewed !== authorization) {
        await answer.discard();
        answer = await this.#transport.send(call, { origin: base.origin, authorization: renewed });
      }
    }
    if (answer.ok || answer.status === allow) return answer;
    throw await refusal(answer, doing, this.#authenticator);
  }

  async #discover(): Promise<URL> {
    const ping = (url: URL) => this.#transport.send({ method: 'GET', url, signal: this.#options.signal });
    let base = this.#secure;
    const answer = await ping(base).catch(async (error: unknown) => {
      base = new URL(`http://${this.#host}/v2/`);
      const isNetworkFailure = error instanceof TransientError || (error instanceof StowageError && error.cause);
      if (!isNetworkFailure || !this.#transport.isInsecure(base)) throw error;
      // Where plain HTTP breaks or gets a 400, the server may speak TLS after all, and the first error says why it failed.
      const isPlain = error instanceof NotHttps;
      const plain = await ping(base).catch((second: unknown) => Promise.reject(isPlain ? second : error));
      if (isPlain || plain.ok || plain.status === 401) return plain;
      await plain.discard();
      throw error;
    });
    // Any other failure shows in the first real call, which can say what was being done.
    if (answer.url.origin === base.origin) this.#authenticator.challenged(answer.header('www-authenticate'));
    await answer.discard();
    return base;
  }
}

function anyOf(...signals: (AbortSignal | undefined)[]): AbortSignal {
  const signal = AbortSignal.any(signals.filter((each) => each !== undefined));
  setMaxListeners(0, signal);
  return signal;
}
