import { recordOutcome } from '../../cnab/action/run.ts';
import { RECEIPT_OUTPUT } from '../../cnab/bundle/well-known.ts';
import { HEALTH_NOT_CHECKED } from '../../package/installer/contract.ts';
import { HeadStart } from '../drivers/head-start.ts';
import type { Host } from '../host.ts';
import { idleRolloutFlags } from '../inputs/idle-flags.ts';
import { canWait } from '../inputs/per-action.ts';
import { type PendingAction, prepare } from '../installer/prepare.ts';
import { type Revision, revisionOf } from '../records/history.ts';
import { checkStore } from '../records/other-store.ts';
import { hasWaited, type InstallationState, readState } from '../records/state.ts';
import { exclusively } from '../recovery/lock-installation.ts';
import { checkClusterStore } from './cluster-record.ts';
import { type DeployInputs, draftAction } from './draft.ts';
import { type Plan, preview } from './preview.ts';
import { chooseTransition, type DeployRequest } from './transition.ts';
import { hasServices, undo } from './undo.ts';

/** An install, an upgrade or a rollback, from the lock to its undoing. */
export function deploy(unlocked: Host, request: DeployRequest, inputs: DeployInputs): Promise<Revision> {
  const { installation, command } = request;
  const { rollout } = inputs;
  const headStart = new HeadStart();
  return exclusively({ ...unlocked, headStart }, installation, command, async (host) => {
    const state = await readState(host, installation);
    headStart.begin(host.env, state.deployed, {
      driver: inputs.access.driver,
      orchestrator: inputs.values.orchestrator,
    });
    const transition = await chooseTransition(host, state, request, inputs);
    const action = await draftAction(host, state, transition, inputs);
    await checkDraft(host, state, action, inputs);
    const takesOver = rollout.atomic === true && !state.deployed && (await hasServices(host, action));

    // Up to here a failure leaves no record. Now the claim is stored, the installer runs, and its result is stored.
    const { operation, execution } = await prepare(host, action);
    const outcome = await recordOutcome(host.claims, action.claim, operation, execution);
    if (outcome.error) {
      throw rollout.atomic ? await undo(host, state, { action, outcome, takesOver }, rollout) : outcome.error;
    }
    if (canWait(action.claim.bundle) && !hasWaited(action.claim) && !outcome.outputs.has(RECEIPT_OUTPUT)) {
      // An installer that gives a receipt has said so itself.
      host.reporter.progress(HEALTH_NOT_CHECKED);
    }
    return revisionOf(action.claim);
  }).finally(() => headStart.end());
}

/** The same steps with no lock and no record. */
export async function previewDeploy(host: Host, request: DeployRequest, inputs: DeployInputs): Promise<Plan> {
  await checkStore(host, request.installation, request.command);
  const state = await readState(host, request.installation);
  const transition = await chooseTransition(host, state, request, inputs);
  const action = await draftAction(host, state, transition, { ...inputs, isPreview: true });
  await checkDraft(host, state, action, inputs);
  return preview(host, action, state.last, inputs.rollout);
}

async function checkDraft(host: Host, state: InstallationState, action: PendingAction, { rollout }: DeployInputs) {
  for (const warning of idleRolloutFlags(rollout)) host.reporter.warn(warning);
  if (!state.deployed && !rollout.adopt) await checkClusterStore(host, action);
}
