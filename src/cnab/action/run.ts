import { errorMessage, formatProblem, StowageError } from '../../base/errors.ts';
import type { Claim } from '../claims/claim.ts';
import { describeOutputs, LOGS_OUTPUT } from '../claims/output.ts';
import { newResult, type Result, type Status } from '../claims/result.ts';
import type { ClaimStore } from '../claims/store.ts';
import { type Execution, execute, type Outcome } from './execute.ts';
import type { Operation } from './operation.ts';
import type { Outputs } from './outputs.ts';

export type { Execution } from './execute.ts';

/** Runs an operation and gives its outputs. It throws unless the action succeeds. */
export async function runOperation(operation: Operation, execution: Execution): Promise<Outputs> {
  const { outputs, error } = await execute(operation, execution);
  if (error) throw error;
  return outputs;
}

/** Runs an operation between its records: the claim and a `running` result before, the outcome after. */
export async function recordOperation(
  store: ClaimStore,
  claim: Claim,
  operation: Operation,
  execution: Execution,
): Promise<Outputs> {
  const { outputs, error } = await recordOutcome(store, claim, operation, execution);
  if (error) throw error;
  return outputs;
}

/** As `recordOperation`, except that a failure that was recorded is part of the outcome, and is not thrown. */
export async function recordOutcome(
  store: ClaimStore,
  claim: Claim,
  operation: Operation,
  execution: Execution,
): Promise<Outcome> {
  const running = newResult(claim, { status: 'running', custom: await execution.runningNote?.() });
  const opened = store.saveClaim(claim).then(() => store.saveResult(running));
  const wasOpened = opened.then(
    () => true,
    () => false,
  );
  let unsaved: StowageError | undefined;
  const save = async (ended: Outcome) => {
    // If the start could not be recorded, the installer never ran, and there is nothing to save.
    if (!(await wasOpened)) return true;
    const { recorded, error } = await saveOutcome(store, claim, running, ended);
    unsaved = error;
    return recorded;
  };
  const outcome = await execute(operation, execution, { opened, save });
  await opened;
  if (unsaved) throw unsaved;
  return outcome;
}

/**
 * A result is saved only with all its outputs. Without one the action counts as interrupted, and recovery finds them.
 */
async function saveOutcome(store: ClaimStore, claim: Claim, running: Result, outcome: Outcome) {
  const { status, error, outputs, log } = outcome;
  const result = newResult(claim, { status, message: error && errorMessage(error) }, running);
  const saved = new Map<string, Buffer>();
  const save = async (name: string, value: Buffer) => {
    await store.saveOutput({ claim, result, name, value });
    saved.set(name, value);
  };
  try {
    for (const [name, value] of outputs) await save(name, value);
    const lostLog = await save(LOGS_OUTPUT, log).catch((cause: unknown) =>
      unrecorded(claim, outcome, 'its log', cause),
    );
    await store.saveResult({ ...result, outputs: describeOutputs(claim.bundle, saved) });
    return { recorded: true, error: lostLog ?? undefined };
  } catch (cause) {
    // No result leads to these, and the disk may need the room.
    for (const name of saved.keys()) await store.deleteOutput(result.id, name).catch(() => undefined);
    const missing = [...outputs.keys()].find((name) => !saved.has(name));
    const what = missing === undefined ? 'its result' : `its output "${missing}"`;
    const hint = 'Put that right, and the next command records what the installer left.';
    return { recorded: false, error: unrecorded(claim, outcome, what, cause, hint) };
  }
}

const ENDINGS: Partial<Record<Status, string>> = {
  succeeded: 'succeeded',
  canceled: 'was canceled',
  unknown: 'has ended',
};

function unrecorded(claim: Claim, { status, error }: Outcome, what: string, cause: unknown, hint?: string) {
  const action = `${claim.action} of "${claim.installation}" ${ENDINGS[status] ?? 'failed'}`;
  const reason =
    cause instanceof StowageError ? formatProblem({ ...cause.problems[0], hint: undefined }) : errorMessage(cause);
  return new StowageError(`${action}, but ${what} could not be saved: ${reason}`, {
    hint,
    cause,
    others: status === 'failed' || status === 'unknown' ? [{ message: errorMessage(error) }] : [],
  });
}
