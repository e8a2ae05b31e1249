import { recordOutcome } from '../../cnab/action/run.ts';
import { HeadStart } from '../drivers/head-start.ts';
import type { Host } from '../host.ts';
import { prepare } from '../installer/prepare.ts';
import { type Revision, revisionOf } from '../records/history.ts';
import { checkStore } from '../records/other-store.ts';
import { type InstallationState, readState } from '../records/state.ts';
import { exclusively } from '../recovery/lock-installation.ts';
import { hasDependencies } from '../share/source.ts';
import { checkDraft } from './check-draft.ts';
import { warnOfDropped } from './dependencies/in-use.ts';
import { type DeployInputs, draftAction, type Transition } from './draft.ts';
import { tellOfHealth } from './health.ts';
import { type Plan, preview } from './preview.ts';
import { chooseTransition, type DeployRequest } from './transition.ts';
import { hasServices, undo } from './undo.ts';

/** An install, an upgrade or a rollback, from the lock to its undoing. */
export function deploy(unlocked: Host, request: DeployRequest, inputs: DeployInputs): Promise<Revision> {
  const { installation, command } = request;
  const headStart = new HeadStart();
  return exclusively({ ...unlocked, headStart }, installation, command, async (host) => {
    const state = await readState(host, installation);
    headStart.begin(host.env, state.deployed, {
      driver: inputs.access.driver,
      orchestrator: inputs.values.orchestrator,
    });
    const transition = await chooseTransition(host, state, request, inputs);
    const revision = hasDependencies(transition.source)
      ? await (await import('./dependencies/deploy.ts')).deployWithDependencies({ host, state, transition, inputs })
      : await deployAlone(host, state, transition, inputs);
    await warnOfDropped(host, installation, state);
    return revision;
  }).finally(() => headStart.end());
}

async function deployAlone(host: Host, state: InstallationState, transition: Transition, inputs: DeployInputs) {
  const { rollout } = inputs;
  const action = await draftAction(host, state, transition, inputs);
  await checkDraft(host, state, transition, action, inputs);
  const takesOver = rollout.atomic === true && !state.deployed && (await hasServices(host, action));

  // Up to here a failure leaves no record. Now the claim is stored, the installer runs, and its result is stored.
  const { operation, execution } = await prepare(host, action);
  const outcome = await recordOutcome(host.claims, action.claim, operation, execution);
  if (outcome.error) {
    throw rollout.atomic ? await undo(host, state, { action, outcome, takesOver }, rollout) : outcome.error;
  }
  tellOfHealth(host, action.claim, outcome);
  return revisionOf(action.claim);
}

/** The same steps with no lock and no record. */
export async function previewDeploy(host: Host, request: DeployRequest, inputs: DeployInputs): Promise<Plan> {
  await checkStore(host, request.installation, request.command);
  const state = await readState(host, request.installation);
  const transition = await chooseTransition(host, state, request, inputs);
  const previewing = { ...inputs, isPreview: true };
  if (hasDependencies(transition.source)) {
    const { previewWithDependencies } = await import('./dependencies/preview.ts');
    return previewWithDependencies({ host, state, transition, inputs: previewing });
  }
  const action = await draftAction(host, state, transition, previewing);
  await checkDraft(host, state, transition, action, inputs);
  return preview(host, action, state.last, inputs.rollout);
}
