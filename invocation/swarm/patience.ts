import { setTimeout as sleep } from 'node:timers/promises';
import { errorCode, errorMessage } from '../../src/base/errors.ts';
import { engineMessage, statusOf } from '../../src/clients/docker/engine.ts';
import { STACK_LABEL } from '../../src/compose/translate/swarm/labels.ts';
import type { Labels } from '../../src/compose/translate/swarm/spec.ts';
import type { Api, Request, Stored } from './api.ts';

const PAUSES_MS = [100, 300, 1000, 2000, 4000];
const PASSING_STATUSES = new Set([429, 502, 503, 504]);
const PASSING_ERRORS = new Set(['ECONNRESET', 'EPIPE', 'ECONNREFUSED', 'EAI_AGAIN']);

export const isStale = (error: unknown) => /update out of sequence/.test(engineMessage(error));

function passes(error: unknown, path: string): boolean {
  const status = statusOf(error);
  if (status !== 500) return status ? PASSING_STATUSES.has(status) : PASSING_ERRORS.has(errorCode(error) ?? '');
  // The engine also answers 500 for a registry that is not there, and for much that Swarm has refused for good.
  if (path.startsWith('/distribution/') || isStale(error)) return false;
  const message = errorMessage(error);
  return !/rpc error|active endpoints/.test(message) || /Unavailable|Deadline|Canceled|leader|raft/i.test(message);
}

/** Calls again while the manager is busy, has no leader or drops the connection. */
export function patient(api: Api): Api {
  return async <Answer>(method: Parameters<Api>[0], path: string, request: Request = {}) => {
    let { query } = request;
    for (let attempt = 0; ; attempt++) {
      try {
        return await api<Answer>(method, path, { ...request, query });
      } catch (error) {
        const made = attempt > 0 && (await alreadyCreated(patient(api), path, request, error));
        if (made) return made as Answer;
        const pause = PAUSES_MS[attempt];
        // Only the labels of a config or a secret can change, so the same body suits its newer version.
        const file = isStale(error) && /^(\/(?:config|secret)s\/[^/]+)\/update$/.exec(path)?.[1];
        if (pause === undefined || request.signal?.aborted || !(file || passes(error, path))) throw error;
        await sleep(pause);
        if (file) query = { version: (await patient(api)<Stored<unknown>>('GET', file)).Version.Index };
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
