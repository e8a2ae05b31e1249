import { StowageError } from '../../../base/errors.ts';
import { recordOutcome } from '../../../cnab/action/run.ts';
import type { Claim } from '../../../cnab/claims/claim.ts';
import { prepare } from '../../installer/prepare.ts';
import { type Revision, revisionOf } from '../../records/history.ts';
import { blaming } from '../../share/dependencies/resolve.ts';
import { tellOfHealth } from '../health.ts';
import { hasServices } from '../undo.ts';
import { completeStep } from './complete.ts';
import { explainFailure, type Run } from './failure.ts';
import { holdingLocks } from './locks.ts';
import { type Application, inRunningOrder, planDeploy, type Step } from './plan.ts';

/** Deploys an application's dependencies in order, and then the application, whose lock the caller holds. */
export function deployWithDependencies(application: Application): Promise<Revision> {
  return holdingLocks(async (lock) => {
    const root = await planDeploy(application, lock);
    const runs: Run[] = [];
    const done = new Map<Step, Claim>();
    for (const step of inRunningOrder(root)) {
      const run = await runStep(step, done, application.inputs.rollout.atomic === true);
      if (run.error || !run.action) throw await explainFailure(root, runs, run);
      runs.push(run);
      done.set(step, run.action.claim);
    }
    return revisionOf(done.get(root) ?? root.draft.claim);
  });
}

/** A failure is part of the result, and is not thrown. */
async function runStep(step: Step, done: ReadonlyMap<Step, Claim>, isAtomic: boolean): Promise<Run> {
  const { host, state, path } = step;
  let hasStarted = false;
  try {
    const action = await completeStep(step, done);
    const { claim } = action;
    const { name, version } = claim.bundle;
    const doing = claim.action === 'install' ? 'Installing' : 'Upgrading';
    host.reporter.progress(`${doing} ${path && 'the dependency '}"${claim.installation}": ${name} (${version})`);
    const takesOver = isAtomic && !state.deployed && (await hasServices(host, action));
    const { operation, execution } = await prepare(host, action);
    if (execution.signal?.aborted) throw new StowageError(`${claim.action} was canceled`, { code: 'canceled' });
    hasStarted = true;
    const outcome = await recordOutcome(host.claims, claim, operation, execution);
    if (!outcome.error) tellOfHealth(host, claim, outcome);
    return { step, action, outcome, takesOver, error: outcome.error };
  } catch (error) {
    // Its end could not be recorded, so nothing can be built on the records.
    if (hasStarted) return blaming(path)(error);
    return { step, error };
  }
}
