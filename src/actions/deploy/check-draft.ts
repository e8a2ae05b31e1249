import type { Host } from '../host.ts';
import { idleRolloutFlags } from '../inputs/idle-flags.ts';
import type { PendingAction } from '../installer/prepare.ts';
import type { InstallationState } from '../records/state.ts';
import { checkClusterStore } from './cluster-record.ts';
import type { DeployInputs, Transition } from './draft.ts';
import { warnOfCredentials } from './revisions.ts';

/** The last checks before an action runs or is previewed. */
export async function checkDraft(
  host: Host,
  state: InstallationState,
  { restoring, basis }: Transition,
  action: PendingAction,
  inputs: DeployInputs,
) {
  const { rollout, role } = inputs;
  if (restoring && basis) await warnOfCredentials(host, basis, [...action.credentials.keys()]);
  if (!role) for (const warning of idleRolloutFlags(rollout)) host.reporter.warn(warning);
  if (!state.deployed && !rollout.adopt) await checkClusterStore(host, action);
}
