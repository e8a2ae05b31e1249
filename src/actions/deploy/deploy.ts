import { recordOutcome } from '../../cnab/action/run.ts';
import type { Host } from '../host.ts';
import { prepare } from '../installer/prepare.ts';
import { type Revision, revisionOf } from '../records/history.ts';
import { checkStore } from '../records/other-store.ts';
import { readState } from '../records/state.ts';
import { exclusively } from '../recovery/lock-installation.ts';
import { type DeployInputs, draftAction } from './draft.ts';
import { type Plan, preview } from './preview.ts';
import { chooseTransition, type DeployRequest } from './transition.ts';
import { hasServices, undo } from './undo.ts';

/** An install, an upgrade or a rollback, from the lock to its undoing. */
export function deploy(unlocked: Host, request: DeployRequest, inputs: DeployInputs): Promise<Revision> {
  const { installation, command } = request;
  const { rollout } = inputs;
  return exclusively(unlocked, installation, command, async (host) => {
    const state = await readState(host, installation);
    const transition = await chooseTransition(host, state, request, inputs);
    const action = await draftAction(host, state, transition, inputs);
    const takesOver = rollout.atomic === true && !state.deployed && (await hasServices(host, action));

    // Up to here a failure leaves no record. Now the claim is stored, the installer runs, and its result is stored.
    const { operation, execution } = await prepare(host, action);
    const outcome = await recordOutcome(host.claims, action.claim, operation, execution);
    if (!outcome.error) return revisionOf(action.claim);

    throw rollout.atomic ? await undo(host, state, { action, outcome, takesOver }, rollout) : outcome.error;
  });
}

/** The same steps with no lock and no record. */
export async function previewDeploy(host: Host, request: DeployRequest, inputs: DeployInputs): Promise<Plan> {
  await checkStore(host, request.installation, request.command);
  const state = await readState(host, request.installation);
  const transition = await chooseTransition(host, state, request, inputs);
  return preview(host, await draftAction(host, state, transition, inputs), state.last, inputs.rollout);
}
