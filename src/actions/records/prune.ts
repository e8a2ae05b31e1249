import { isModifying } from '../../cnab/bundle/bundle.ts';
import type { ClaimHistory } from '../../cnab/claims/installation.ts';
import type { Host } from '../host.ts';
import { packageDigestOf } from '../store/cluster/packages.ts';
import type { ClusterStore } from '../store/cluster/store.ts';
import { isBookkeeping } from './history.ts';
import { isRemoval, readState } from './state.ts';

/** Drops the revisions beyond the limit that nothing needs, and the packages that go with them. Needs the lock. */
export async function pruneHistory(host: Host, clusterStore: ClusterStore, name: string, limit: number): Promise<void> {
  if ((await clusterStore.claims.listClaims(name)).length === 0) return clusterStore.packages.keepOnly(name, []);
  const { history } = await clusterStore.claims.readInstallation(name);
  const { deployed, current } = await readState(host, name);
  const kept = new Set([deployed?.id, current?.id, ...worthKeeping(history, limit).map(({ claim }) => claim.id)]);
  for (const { claim } of history) if (!kept.has(claim.id)) await clusterStore.claims.deleteClaim(name, claim.id);
  const digests = history.flatMap(({ claim }) => (kept.has(claim.id) ? [packageDigestOf(claim.bundle)] : []));
  await clusterStore.packages.keepOnly(name, digests);
  await clusterStore.backend.sweep();
}

/** Actions that modify nothing are counted apart, so that they push out no revision. A limit of 0 keeps all. */
export function worthKeeping(history: readonly ClaimHistory[], limit: number): ClaimHistory[] {
  const modifies = ({ claim }: ClaimHistory) => isModifying(claim.bundle, claim.action);
  // An output's newest value, and its newest from an action that succeeded, may be what a later action starts from.
  const sources = new Map<string, ClaimHistory>();
  for (const entry of history) {
    for (const name of entry.results.flatMap(({ outputs }) => Object.keys(outputs ?? {}))) {
      if (!isBookkeeping(name)) sources.set(`${entry.status === 'succeeded'} ${name}`, entry);
    }
  }
  // Without the last uninstall, an older install that is kept would seem to be deployed.
  const removals = history.filter(({ claim, lastResult }) => isRemoval(claim, lastResult));
  return [
    ...history.filter(modifies).slice(-limit),
    ...history.filter((entry) => !modifies(entry)).slice(-limit),
    ...sources.values(),
    ...removals.slice(-1),
  ];
}
