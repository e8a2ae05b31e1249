import { type Problem, problemsIn, StowageError } from '../../../base/errors.ts';
import { newResult } from '../../../cnab/claims/result.ts';
import { aboutDependency } from '../../share/dependencies/resolve.ts';
import { remove } from '../remove.ts';
import { type Failure, isUncertain, restore, undo } from '../undo.ts';
import { inRunningOrder, type Step } from './plan.ts';

/** How a step went. It has no action and no outcome if its installer was never started. */
export interface Run extends Partial<Failure> {
  readonly step: Step;
  readonly error?: unknown;
}

/** Records what a failed step has held up, takes all back under `--atomic`, and gives the error that tells of it. */
export async function explainFailure(root: Step, done: readonly Run[], failed: Run): Promise<StowageError> {
  const { step, action, outcome, takesOver = false } = failed;
  const { rollout } = root.inputs;
  const failure = action && outcome && { action, outcome, takesOver };
  const isStopped = root.host.cancellation?.().aborted === true;
  const undoes = rollout.atomic && !isStopped && !(failure && isUncertain(failure));
  await recordHeldUp(root, done, failed);

  // A parent goes back after its dependencies, whose restored outputs it takes.
  const sequel: Problem[] = [];
  if (undoes) for (const run of done.filter((each) => each.step.state.deployed)) sequel.push(...(await takeBack(run)));
  const error =
    failure && rollout.atomic ? await undo(step.host, step.state, failure, step.inputs.rollout) : failed.error;
  if (undoes)
    for (const run of done.filter((each) => !each.step.state.deployed).reverse()) sequel.push(...(await takeBack(run)));
  else sequel.push(...whatIsLeft(root, done, failed));

  const [first, ...others] = problemsIn(error);
  const { message, ...details } = aboutDependency(step.path, first);
  return new StowageError(message, { ...details, others: [...others, ...sequel], cause: error });
}

/** An upgrade that is held up has failed, so that a rollback returns to the state before it. An install never began. */
async function recordHeldUp(root: Step, done: readonly Run[], failed: Run): Promise<void> {
  for (const step of inRunningOrder(root)) {
    const below = inRunningOrder(step);
    const hasBegun = [...done, failed].some((run) => run.outcome && below.includes(run.step));
    if (!step.state.deployed || !hasBegun || !below.includes(failed.step)) continue;
    if (step === failed.step && failed.outcome) continue;
    const reason = step === failed.step ? 'it could not start' : `"${failed.step.transition.installation}" failed`;
    const { claim } = step.draft;
    await step.host.claims.saveClaim(claim);
    await step.host.claims.saveResult(
      newResult(claim, { status: 'failed', message: `its installer was not run, as ${reason}` }),
    );
  }
}

function whatIsLeft(root: Step, done: readonly Run[], failed: Run): Problem[] {
  if (done.length === 0 && !(failed.outcome && failed.step !== root)) return [];
  const { installation } = root.transition;
  const names = done.map(({ step }) => `"${step.transition.installation}"`).join(', ');
  const facts = [
    ...(failed.step === root ? [] : [`"${installation}" was not ${root.state.deployed ? 'upgraded' : 'installed'}`]),
    ...(names ? [`${names} ${done.length > 1 ? 'were' : 'was'} deployed before the failure`] : []),
  ];
  const wayBack = root.state.deployed ? 'rollback' : 'uninstall';
  return [
    { message: facts.join(', and '), hint: `Run the command again, or "docker-app ${wayBack} ${installation}".` },
  ];
}

async function takeBack({ step, action, takesOver }: Run): Promise<Problem[]> {
  const { host, state, inputs } = step;
  const { installation } = step.transition;
  const undone = state.deployed ? `rolled back to revision ${state.deployed.revision}` : 'uninstalled';
  if (!action || takesOver) return [{ message: `"${installation}" was not ${undone}, as it had services before` }];
  try {
    if (state.deployed) {
      const { error } = await restore(host, state.deployed, action, inputs.rollout);
      if (error) throw error;
    } else {
      await remove(host, installation, action.access, action.credentials);
    }
    return [{ message: `the dependency "${installation}" was ${undone}` }];
  } catch (error) {
    return [
      { message: `the dependency "${installation}" was not ${undone}, as that failed too` },
      ...problemsIn(error),
    ];
  }
}
