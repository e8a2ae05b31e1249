import { errorCode, errorMessage } from '../../src/base/errors.ts';
import { pauseOrThrow, type RetryPolicy } from '../../src/base/retry.ts';
import { engineMessage, statusOf } from '../../src/clients/docker/engine.ts';
import { STACK_LABEL } from '../../src/compose/translate/swarm/labels.ts';
import type { Labels } from '../../src/compose/translate/swarm/spec.ts';
import type { Api, Request, Stored } from './api.ts';

const PAUSES_MS = [100, 300, 1000, 2000, 4000];
const TRANSIENT_STATUSES = new Set([429, 502, 503, 504]);
const TRANSIENT_ERRORS = new Set(['ECONNRESET', 'EPIPE', 'ECONNREFUSED', 'EAI_AGAIN']);

export const isStale = (error: unknown) => /update out of sequence/.test(engineMessage(error));

function isTransient(error: unknown, path: string): boolean {
  const status = statusOf(error);
  if (status !== 500) return status ? TRANSIENT_STATUSES.has(status) : TRANSIENT_ERRORS.has(errorCode(error) ?? '');
  // The engine also answers 500 for a registry that is not there, and for much that Swarm has refused for good.
  if (path.startsWith('/distribution/') || isStale(error)) return false;
  const message = errorMessage(error);
  return !/rpc error|active endpoints/.test(message) || /Unavailable|Deadline|Canceled|leader|raft/i.test(message);
}

/** Calls again while the manager is busy, has no leader or drops the connection. */
export function withRetries(api: Api): Api {
  return async <Answer>(method: Parameters<Api>[0], path: string, request: Request = {}) => {
    // Only the labels of a config or a secret can change, so the same body can be sent again for its newer version.
    const file = /^(\/(?:config|secret)s\/[^/]+)\/update$/.exec(path)?.[1];
    const policy: RetryPolicy = {
      isTransient: (error) => !request.signal?.aborted && (Boolean(file && isStale(error)) || isTransient(error, path)),
      backoff: (retries) => PAUSES_MS[retries],
    };
    let { query } = request;
    for (let retries = 0; ; retries++) {
      try {
        return await api<Answer>(method, path, { ...request, query });
      } catch (error) {
        const created = retries > 0 && (await alreadyCreated(withRetries(api), path, request, error));
        if (created) return created as Answer;
        await pauseOrThrow(error, retries, policy);
        if (file && isStale(error))
          query = { version: (await withRetries(api)<Stored<unknown>>('GET', file)).Version.Index };
      }
    }
  };
}

interface Named {
  readonly Name?: string;
  readonly Labels?: Labels;
}

/** An earlier attempt may have taken effect though its answer was lost. Gives the object if it is the same stack's. */
async function alreadyCreated(api: Api, path: string, { body = {} }: Request, error: unknown) {
  const { Name, Labels }: Named = body;
  const stack = Labels?.[STACK_LABEL];
  const isTaken = statusOf(error) === 409 || /already exists|already in use/.test(engineMessage(error));
  if (!path.endsWith('/create') || !Name || !stack || !isTaken) return undefined;
  const address = path.replace(/create$/, () => encodeURIComponent(Name));
  const live = await api<Named & { Spec?: Named }>('GET', address).catch(() => undefined);
  return (live?.Spec ?? live)?.Labels?.[STACK_LABEL] === stack ? live : undefined;
}
