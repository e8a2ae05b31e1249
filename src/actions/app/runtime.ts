import type { ClaimStore } from '../../cnab/claims/store.ts';
import { openHost } from '../host.ts';
import type { RuntimeOptions, Verbs } from './api.ts';
import { hostOptionsOf, openVerbs } from './verbs.ts';

/** The commands of `docker-app`, on the same records and locks. */
export interface Runtime extends Verbs {
  readonly claims: ClaimStore;
}

/** The Docker context is read at once, so a runtime stays on its target whatever is made the current one later. */
export function openRuntime(options: RuntimeOptions = {}): Runtime {
  const host = openHost(hostOptionsOf(options));
  return { ...openVerbs(options, host), claims: host.claims };
}
