import * as v from 'valibot';
import { StowageError } from '../../base/errors.ts';
import type { RegistryAuth } from '../../compose/images/registry-auth.ts';
import { basicAuthorization } from '../net/proxy.ts';
import type { Answer } from './answer.ts';
import type { Call, CallSecrets } from './transport.ts';

export interface Token {
  readonly value: string;
  /** On the clock of `Date.now`, which also runs while the machine sleeps. */
  readonly renewAt: number;
}

export const basicOf = (login?: RegistryAuth): string | undefined =>
  login?.password ? basicAuthorization(login.username ?? '', login.password) : undefined;

export const fitsHeader = (token: string): boolean => /^[!-~]+$/.test(token);

/** An identity token is exchanged by OAuth2. A password, or no login at all, goes by Docker's older protocol. */
export function tokenCall(
  realm: URL,
  service: string | undefined,
  scopes: readonly string[],
  login?: RegistryAuth,
): [Call, CallSecrets] {
  const url = new URL(realm);
  if (login?.identitytoken) {
    const grant = { grant_type: 'refresh_token', refresh_token: login.identitytoken, client_id: 'stowage' };
    const body = Buffer.from(
      String(new URLSearchParams({ ...grant, service: service ?? '', scope: scopes.join(' ') })),
    );
    const headers = { 'content-type': 'application/x-www-form-urlencoded', 'content-length': body.length };
    return [
      { method: 'POST', url, headers, body },
      { origin: url.origin, inBody: true },
    ];
  }
  if (service) url.searchParams.set('service', service);
  for (const scope of scopes) url.searchParams.append('scope', scope);
  return [
    { method: 'GET', url },
    { origin: url.origin, authorization: basicOf(login) },
  ];
}

const text = v.nullish(v.string());
const tokenSchema = v.object({ token: text, access_token: text, expires_in: v.optional(v.unknown()) });
const DEFAULT_LIFE_SECONDS = 60;
const USED_SHARE = 0.8;

export async function readToken(answer: Answer): Promise<Token> {
  const body = await answer.json();
  const { token, access_token, expires_in } = v.is(tokenSchema, body) ? body : {};
  const value = token || access_token;
  if (!value || !fitsHeader(value)) throw new StowageError(`the token server ${answer.url.host} gave no valid token`);
  return { value, renewAt: Date.now() + (Number(expires_in) || DEFAULT_LIFE_SECONDS) * 1000 * USED_SHARE };
}
