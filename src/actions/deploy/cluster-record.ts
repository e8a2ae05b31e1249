import { StowageError } from '../../base/errors.ts';
import { own } from '../../base/json/value.ts';
import { PARAMETER_NAMES } from '../../cnab/bundle/well-known.ts';
import { ownInvocationImage } from '../../package/installer/labels.ts';
import type { Host } from '../host.ts';
import type { PendingAction } from '../installer/prepare.ts';
import { flagsFor } from '../records/other-store.ts';
import { readState } from '../records/state.ts';

/** Throws if a client with local records is about to install over an installation that the cluster's store has. */
export async function checkClusterStore(host: Host, { claim, cluster }: PendingAction): Promise<void> {
  const { installation, bundle, parameters } = claim;
  if (host.clusterStore || host.customDriver || !ownInvocationImage(bundle)) return;
  const namespace = cluster && String(own(parameters, PARAMETER_NAMES.kubernetesNamespace[0]));
  const { peekAtClusterStore } = await import('../store/cluster/peek.ts');
  // Someone who may not read the store cannot be held to it. The labels of the live objects still count.
  const theirs = await peekAtClusterStore(host.target, cluster && namespace ? { cluster, namespace } : undefined)
    .then(async (claims) => (await readState({ ...host, claims }, installation)).current)
    .catch((error: unknown) => {
      if (!(error instanceof StowageError)) throw error;
    });
  if (!theirs) return;
  const { name, version } = theirs.bundle;
  throw new StowageError(
    `"${installation}" is an installation of ${name} (${version}), whose records are in the cluster`,
    {
      code: 'already-exists',
      hint: `Give ${flagsFor(namespace)} to work with them, or --adopt to take it over without them.`,
    },
  );
}
