import { isDeepStrictEqual } from 'node:util';
import { steadyMs } from '../../base/clock.ts';
import type { Credential, Login } from './cluster.ts';

/** A plugin that fails, or has nothing new, is not run again for every call. */
const PAUSE_MS = 2000;

/** A login that starts with `first`, and calls `issue` for another credential. Concurrent calls share one renewal. */
export function renewableLogin(first: Credential, issue: () => Promise<Credential>): Login {
  let newest = first;
  let renewal: Promise<Credential> | undefined;
  let notBefore = 0;

  async function issueOnce(): Promise<Credential> {
    notBefore = Number.POSITIVE_INFINITY;
    const before = newest;
    try {
      const issued = await issue();
      if (!isDeepStrictEqual(issued, before)) newest = issued;
      return newest;
    } finally {
      notBefore = newest === before ? steadyMs() + PAUSE_MS : 0;
    }
  }
  async function renew(rejected: Credential): Promise<Credential> {
    if (rejected !== newest) return newest;
    if (!renewal || steadyMs() >= notBefore) renewal = issueOnce();
    return renewal;
  }
  return { renew, current: async () => (Date.now() >= (newest.expires ?? Number.NaN) ? renew(newest) : newest) };
}

/** With every key, so that it replaces the whole credential of a cluster that it is spread over. */
export const credentialOf = ({ token, certificate, key, expires }: Credential): Credential => ({
  token,
  certificate,
  key,
  expires,
});
