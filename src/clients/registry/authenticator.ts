import { StowageError } from '../../base/errors.ts';
import { loginServerFor, type RegistryAuth } from '../../compose/images/registry-auth.ts';
import { readLogin } from '../docker/logins.ts';
import type { RegistryOptions } from './options.ts';
import { AccessDenied, type Asker, refusal } from './refusal.ts';
import { basicOf, fitsHeader, readToken, type Token, tokenCall } from './token.ts';
import type { Transport } from './transport.ts';

type Bearer = Extract<Challenge, { scheme: 'bearer' }>;

/** Answers one registry's challenges. The login is not read until there is one. */
export class Authenticator implements Asker {
  readonly registry: string;
  readonly secrets = new Set<string>();
  hasLogin = false;
  readonly #transport: Transport;
  readonly #options: RegistryOptions;
  readonly #tokens = new Map<string, Promise<Token>>();
  #challenge?: Challenge;
  #login?: Promise<RegistryAuth | undefined>;

  constructor(registry: string, transport: Transport, options: RegistryOptions) {
    this.registry = registry;
    this.#transport = transport;
    this.#options = options;
  }

  /** Takes note of a `WWW-Authenticate` header of the registry's own, and gives the scopes that it asks for. */
  challenged(header: string | undefined): string[] {
    const challenge = parseChallenge(header);
    this.#challenge = challenge ?? this.#challenge;
    return (challenge?.scheme === 'bearer' && challenge.scope?.match(/\S+/g)) || [];
  }

  /** The `Authorization` header for a call. `refused` is one that the registry has just turned down. */
  async authorize(base: URL, scopes: readonly string[], refused?: string, asked: readonly string[] = []) {
    const challenge = this.#challenge;
    if (!challenge) return undefined;
    this.#login ??= this.#readLogin();
    const login = await this.#login;
    if (challenge.scheme === 'basic') return basicOf(login);
    if (login?.registrytoken) return `Bearer ${login.registrytoken}`;

    const key = scopes.join(' ');
    const cached = this.#tokens.get(key);
    const token = await cached;
    if (token && token.renewAt > Date.now() && `Bearer ${token.value}` !== refused) return `Bearer ${token.value}`;
    // Of the calls that wait for a token, only the first asks.
    let next = this.#tokens.get(key);
    if (!next || next === cached) {
      next = this.#fetchToken(base, challenge, [...new Set([...scopes, ...asked])], login);
      this.#tokens.set(key, next);
      next.catch(() => this.#tokens.delete(key));
    }
    return `Bearer ${(await next).value}`;
  }

  async #readLogin(): Promise<RegistryAuth | undefined> {
    const { configFolder, warn, env, login: given } = this.#options;
    const login = given ? given() : await readLogin(configFolder, loginServerFor(this.registry), warn, env);
    if (login?.registrytoken && !fitsHeader(login.registrytoken)) {
      throw new StowageError(
        `the registrytoken for ${this.registry} in Docker's config.json has characters that no token has`,
      );
    }
    const secrets = [basicOf(login)?.split(' ')[1], login?.password, login?.identitytoken, login?.registrytoken];
    for (const secret of secrets) if (secret) this.secrets.add(secret);
    this.hasLogin = Boolean(login);
    return login;
  }

  async #fetchToken(base: URL, { realm, service }: Bearer, scopes: readonly string[], login?: RegistryAuth) {
    if (!URL.canParse(realm)) throw new StowageError(`${this.registry} names no valid token server`);
    const url = new URL(realm);
    if (login && base.protocol === 'https:' && url.protocol !== 'https:') {
      throw new StowageError(
        `${this.registry} wants the login sent to ${url.host} without HTTPS, which would expose it`,
        {
          hint: "Ask the registry's operator to give its token server an https address.",
        },
      );
    }
    const [call, credentials] = tokenCall(url, service, scopes, login);
    const answer = await this.#transport.send({ ...call, signal: this.#options.signal }, credentials);
    if (answer.status === 400 && login?.identitytoken) {
      await answer.discard();
      throw new AccessDenied(`the login for ${this.registry} is no longer valid`, {
        hint: `Run "docker login ${this.registry}".`,
      });
    }
    if (!answer.ok) throw await refusal(answer, `get a token for ${this.registry}`, this);
    const token = await readToken(answer);
    this.secrets.add(token.value);
    return token;
  }
}

type Challenge =
  | { readonly scheme: 'basic' }
  | { readonly scheme: 'bearer'; readonly realm: string; readonly service?: string; readonly scope?: string };

const PART = /([\w-]+)(?:\s*=\s*(?:"((?:[^"\\]|\\.)*)"|([^\s,]*)))?/g;

/** The best way to log in of those that a `WWW-Authenticate` header offers. */
export function parseChallenge(header = ''): Challenge | undefined {
  const schemes = new Map<string, Map<string, string>>();
  let parameters = new Map<string, string>();
  for (const [, name = '', quoted, bare] of header.matchAll(PART)) {
    const value = quoted?.replace(/\\(.)/g, '$1') ?? bare;
    if (value !== undefined) parameters.set(name.toLowerCase(), value);
    else {
      parameters = new Map();
      schemes.set(name.toLowerCase(), parameters);
    }
  }
  const bearer = schemes.get('bearer');
  if (!bearer) return schemes.has('basic') ? { scheme: 'basic' } : undefined;
  return {
    scheme: 'bearer',
    realm: bearer.get('realm') ?? '',
    service: bearer.get('service'),
    scope: bearer.get('scope'),
  };
}
