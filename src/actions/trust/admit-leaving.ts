import { BUILT_IN_ACTIONS } from '../../cnab/bundle/bundle.ts';
import type { ClusterHost } from '../host.ts';
import { admitRecorded } from './admit.ts';
import { readPolicy } from './policy.ts';

/** On this machine a claim's reference is believed, so the claims that come from a cluster are checked as they leave it. */
export async function admitLeaving(host: ClusterHost, installation: string): Promise<void> {
  const { verifyKeys, allowUnverified } = host.verification ?? {};
  if (!verifyKeys && (allowUnverified || !readPolicy(host.configFolder))) return;
  for (const id of await host.claims.listClaims(installation)) {
    const claim = await host.claims.readClaim(installation, id);
    // No command takes its bundle from any other claim.
    if (BUILT_IN_ACTIONS.includes(claim.action)) await admitRecorded(host, claim);
  }
}
