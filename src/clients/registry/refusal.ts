import * as v from 'valibot';
import { StowageError } from '../../base/errors.ts';
import { printable } from '../../base/text/printable.ts';
import { DOCKER_HUB } from '../../compose/images/reference.ts';
import type { Answer } from './answer.ts';
import { TransientError } from './retry.ts';

/** The registry, or its token server, does not allow it. */
export class AccessDenied extends StowageError {
  override readonly code = 'denied';
}

/** A 403. Registries also give it for a kind of manifest that their policy rules out. */
export class Forbidden extends AccessDenied {}

/** The registry will not take this request as it is: a 4xx that is about neither access nor timing. */
export class Rejected extends StowageError {}

export interface Asker {
  readonly registry: string;
  readonly hasLogin: boolean;
  /** Taken out of what a server says, in case it quotes the request. */
  readonly secrets: Iterable<string>;
}

const text = v.optional(v.string());
const errorsSchema = v.object({ errors: v.array(v.object({ code: text, message: text })) });
const LONGEST_REASON = 300;
const LASTING = [501, 505, 507];

/** The error for an unwanted answer. `doing` completes "cannot". */
export async function refusal(answer: Answer, doing: string, { registry, hasLogin, secrets }: Asker): Promise<Error> {
  const { status, url } = answer;
  const body = await answer.json().catch(() => undefined);
  const [first] = v.is(errorsSchema, body) ? body.errors : [];
  const said = [...secrets].reduce(
    (rest, secret) => rest.replaceAll(secret, '***'),
    first?.message ?? first?.code ?? '',
  );
  const reason = said && ` (${printable(said.slice(0, LONGEST_REASON))})`;
  const message = `cannot ${doing}: ${url.host} answered ${status}${reason}`;
  const login = `"docker login${registry === DOCKER_HUB ? '' : ` ${registry}`}"`;

  // No other login would help against docker-registry's policy on repository classes.
  if (status === 403 && /unknown manifest class|does not allow \w+ manifest/.test(said)) return new Rejected(message);
  if (status === 401 || status === 403) {
    const hint = hasLogin
      ? `Check the name, or run ${login} with an account that has access.`
      : `Check the name, or run ${login}.`;
    return new (status === 403 ? Forbidden : AccessDenied)(
      `cannot ${doing}: access is denied ${hasLogin ? 'to the stored' : 'without a'} login${reason}`,
      { hint },
    );
  }
  if (status === 408 || status === 429 || (status >= 500 && !LASTING.includes(status))) {
    const hint = status === 429 && !hasLogin ? `Try again later, or run ${login}.` : 'Try again later.';
    return new TransientError(message, { code: 'unreachable', hint }, answer.header('retry-after'));
  }
  return status >= 400 && status < 500 ? new Rejected(message) : new StowageError(message);
}
