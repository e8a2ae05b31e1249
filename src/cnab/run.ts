import type { Claim } from '../claims/claim.ts';
import { describeOutputs, LOGS_OUTPUT } from '../claims/output.ts';
import { newResult, type Result, type Status } from '../claims/result.ts';
import type { ClaimStore } from '../claims/store.ts';
import { errorMessage, formatProblem, StowageError } from '../errors.ts';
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
  const running = newResult(claim, { status: 'running' });
  await store.saveClaim(claim);
  await store.saveResult(running);
  const outcome = await execute(operation, execution);
  await saveOutcome(store, claim, running, outcome);
  if (outcome.error) throw outcome.error;
  return outcome.outputs;
}

async function saveOutcome(store: ClaimStore, claim: Claim, running: Result, outcome: Outcome): Promise<void> {
  const { status, error, outputs, log } = outcome;
  const values = new Map([...outputs, [LOGS_OUTPUT, log]]);
  const result = newResult(claim, { status, message: error && errorMessage(error) }, running);
  // One output that does not fit must cost neither the others nor the result.
  const lost = new Map<string, unknown>();
  for (const [name, value] of values) {
    await store.saveOutput({ claim, result, name, value }).catch((cause: unknown) => lost.set(name, cause));
  }
  const saved = describeOutputs(
    claim.bundle,
    [...values].filter(([name]) => !lost.has(name)),
  );
  await store.saveResult({ ...result, outputs: saved }).catch((cause: unknown) => {
    throw unrecorded(claim, outcome, 'its result', cause, 'Until it is run again, it will count as interrupted.');
  });
  if (lost.size === 0) return;
  const names = [...lost.keys()].map((name) => (name === LOGS_OUTPUT ? 'its log' : `its output "${name}"`));
  throw unrecorded(claim, outcome, names.join(' and '), [...lost.values()][0]);
}

const ENDINGS: Partial<Record<Status, string>> = { succeeded: 'succeeded', canceled: 'was canceled' };

function unrecorded(claim: Claim, { status, error }: Outcome, what: string, cause: unknown, hint?: string) {
  const action = `${claim.action} of "${claim.installation}" ${ENDINGS[status] ?? 'failed'}`;
  const reason =
    cause instanceof StowageError ? formatProblem({ ...cause.problems[0], hint: undefined }) : errorMessage(cause);
  return new StowageError(`${action}, but ${what} could not be saved: ${reason}`, {
    hint,
    cause,
    others: status === 'failed' ? [{ message: errorMessage(error) }] : [],
  });
}
