import type { Service } from '../model.ts';

/** Docker's defaults, which it also takes for a zero. */
export const [INTERVAL, TIMEOUT, RETRIES] = [30e9, 30e9, 3];

/**
 * How long a container may take to pass its healthcheck for the first time. Compose never stops one for being
 * unhealthy, and both targets would.
 */
export const LONGEST_START = 24 * 3600e9;

export const hasHealthcheck = ({ healthcheck }: Service): boolean =>
  healthcheck !== undefined && !healthcheck.disable && healthcheck.test?.[0] !== 'NONE';

/** After how long Docker calls a container unhealthy whose checks have all failed at once. */
export function timeToUnhealthy({ healthcheck: { start_period = 0, interval, retries } = {} }: Service): number {
  return start_period + (interval || INTERVAL) * (retries || RETRIES);
}
