import { type Problem, problemsIn, StowageError } from '../../base/errors.ts';
import { own } from '../../base/json/value.ts';
import type { Outcome } from '../../cnab/action/execute.ts';
import { tryParseJson } from '../../cnab/action/json-text.ts';
import { recordOutcome, runOperation } from '../../cnab/action/run.ts';
import { ACTION_NAMES, declaredName, RECEIPT_OUTPUT } from '../../cnab/bundle/well-known.ts';
import { type Claim, newClaim } from '../../cnab/claims/claim.ts';
import { ownInvocationImage } from '../../package/installer/labels.ts';
import type { Host } from '../host.ts';
import { canWait, type RolloutOptions } from '../inputs/per-action.ts';
import { type PendingAction, prepare } from '../installer/prepare.ts';
import { flagsFor } from '../records/other-store.ts';
import { isRefusal } from '../records/receipts.ts';
import { type InstallationState, readState } from '../records/state.ts';
import { draftAction } from './draft.ts';
import { hasLostSight } from './lost-sight.ts';
import { remove } from './remove.ts';
import { restoring, revisionsThatMayRun, warnOfCredentials } from './revisions.ts';

export interface Failure {
  readonly action: PendingAction;
  readonly outcome: Outcome;
  /** There were services under the installation's name before it was installed. */
  readonly takesOver: boolean;
}

/** An install takes over a stack of its name, and its failure must not cost services that were running before it. */
export async function hasServices(host: Host, install: PendingAction): Promise<boolean> {
  const { installation, bundle, parameters, custom } = install.claim;
  const action = declaredName(bundle.actions, ACTION_NAMES.serviceList);
  if (!action || !ownInvocationImage(bundle)) return false;
  const claim = newClaim({ installation, action, bundle, parameters, custom });
  const { operation, execution } = await prepare(host, { ...install, claim, overridden: undefined, isAuxiliary: true });
  const chunks: Buffer[] = [];
  await runOperation(operation, { ...execution, document: (chunk) => void chunks.push(chunk) });
  const services = tryParseJson(Buffer.concat(chunks).toString());
  return !Array.isArray(services) || services.length > 0;
}

/** Whether the failed action stays as it is, since it may be at work still, or has services that were there before it. */
export const isUncertain = ({ action, outcome, takesOver }: Failure): boolean =>
  outcome.exitStatus === undefined ||
  takesOver ||
  (ownInvocationImage(action.claim.bundle) !== undefined && hasLostSight(outcome));

/** Takes a failed action back where that is safe. Gives the error that tells of both. It needs the lock. */
export async function undo(
  host: Host,
  before: InstallationState,
  failure: Failure,
  rollout: RolloutOptions,
): Promise<StowageError> {
  const { error } = failure.outcome;
  const [first, ...others] = problemsIn(error);
  const sequel = await tryToUndo(host, before, failure, rollout);
  return new StowageError(first.message, { ...first, others: [...others, ...sequel], cause: error });
}

async function tryToUndo(
  host: Host,
  before: InstallationState,
  { action: failed, outcome, takesOver }: Failure,
  rollout: RolloutOptions,
): Promise<Problem[]> {
  const { installation, action, bundle } = failed.claim;
  const candidates = before.deployed ? await revisionsThatMayRun(host, installation) : [];
  const [good = before.deployed, ...older] = candidates;
  const undone = good ? `rolled back to revision ${good.revision}` : 'uninstalled';
  const command = good ? `rollback ${installation} ${good.revision}` : `uninstall ${installation}`;
  const where = host.clusterStore ? ` ${flagsFor((await host.clusterStore.location()).kubernetes?.namespace)}` : '';
  const run = `run "docker-app ${command}${where}"`;
  const notUndone = (why: string, hint = `To do that, ${run}.`) => ({
    message: `"${installation}" was not ${undone}, as ${why}`,
    hint,
  });

  // Whoever interrupts wants it to stop, and a CI system kills the process soon after.
  if (host.cancellation?.().aborted) return [notUndone(`the ${action} was interrupted`)];
  // If it never started there is nothing to undo, and if the connection to it broke it may still be at work.
  if (outcome.exitStatus === undefined) return [notUndone('its installer did not start or was lost')];
  if (ownInvocationImage(bundle) && hasLostSight(outcome)) {
    const hint = `See "docker-app status ${installation}${where}". To undo it, ${run}.`;
    return [notUndone(`the ${action} is not known to have failed`, hint)];
  }
  if (isRefusal(outcome.outputs.get(RECEIPT_OUTPUT))) {
    return [{ message: `the ${action} was refused before it had changed anything` }];
  }
  if (takesOver) return [notUndone('it had services before this install')];

  host.reporter.progress(`The ${action} failed, so "${installation}" is being ${undone}`);
  try {
    if (!good) {
      await remove(host, installation, failed.access, failed.credentials);
      return [{ message: `the ${action} failed, and "${installation}" was uninstalled (its volumes are kept)` }];
    }
    const { revision } = await restoreFirstThatRuns(host, [good, ...older], failed, rollout);
    return [{ message: `the ${action} failed, and "${installation}" was rolled back to revision ${revision}` }];
  } catch (error) {
    return [notUndone('that failed too'), ...problemsIn(error)];
  }
}

async function restoreFirstThatRuns(
  host: Host,
  [good, next, ...older]: readonly [Claim, ...Claim[]],
  failed: PendingAction,
  rollout: RolloutOptions,
): Promise<Claim> {
  const outcome = await restore(host, good, failed, rollout);
  if (!outcome.error) return good;
  if (!next || outcome.status !== 'failed' || hasLostSight(outcome)) throw outcome.error;
  host.reporter.progress(`Revision ${good.revision} does not run either, so revision ${next.revision} is next`);
  return restoreFirstThatRuns(host, [next, ...older], failed, rollout);
}

/** It gets the failed action's credentials and its way to the target, and none of its values. */
export async function restore(
  host: Host,
  good: Claim,
  { credentials, access }: PendingAction,
  { timeout, color }: RolloutOptions,
): Promise<Outcome> {
  const waits = canWait(good.bundle);
  if (!waits) host.reporter.warn({ message: `revision ${good.revision} cannot wait, so its health is unknown` });
  await warnOfCredentials(host, good);
  const taken = new Map([...credentials].filter(([name]) => own(good.bundle.credentials, name)));
  const transition = await restoring(host, good, taken);
  const state = await readState(host, good.installation);
  const rollout = waits ? { wait: true, timeout, color } : { color };
  const action = await draftAction(host, state, transition, { values: {}, credentials: {}, access, rollout });
  const { operation, execution } = await prepare(host, { ...action, isAuxiliary: true });
  return recordOutcome(host.claims, action.claim, operation, execution);
}
