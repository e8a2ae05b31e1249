import type { Claim } from '../../cnab/claims/claim.ts';
import type { Result } from '../../cnab/claims/result.ts';
import type { Host } from '../host.ts';
import { settleInterrupted } from '../recovery/recover.ts';
import { requireInstallation } from './state.ts';

/** One recorded action, with its results from the oldest to the newest. */
export interface Recorded {
  readonly claim: Claim;
  readonly results: readonly Result[];
}

/** Reads an installation's actions one by one, so that whoever stops early meets no older record. */
export async function* newestFirst(host: Host, installation: string): AsyncGenerator<Recorded> {
  for (const id of (await host.claims.listClaims(installation)).reverse()) yield readRecorded(host, installation, id);
}

export async function readRecorded({ claims }: Host, installation: string, id: string): Promise<Recorded> {
  const [claim, results] = await Promise.all([claims.readClaim(installation, id), claims.readAllResults(id)]);
  return { claim, results };
}

/** For commands that read the past: an installation that was uninstalled still has one. */
export async function requireRecords(host: Host, installation: string): Promise<void> {
  await settleInterrupted(host, installation);
  if ((await host.claims.listClaims(installation)).length === 0) await requireInstallation(host, installation);
}
