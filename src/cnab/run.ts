import type { Claim } from '../claims/claim.ts';
import { newResult } from '../claims/result.ts';
import type { ClaimStore } from '../claims/store.ts';
import { errorMessage, StowageError, throwProblems } from '../errors.ts';
import type { Driver, Streams } from './driver.ts';
import { ErrorLines } from './error-lines.ts';
import type { Operation } from './operation.ts';

export interface Execution {
  readonly driver: Driver;
  readonly streams: Streams;
  readonly signal?: AbortSignal;
}

/** Runs an operation, and throws unless it succeeds. */
export async function runOperation(operation: Operation, { driver, streams, signal }: Execution): Promise<void> {
  const errors = new ErrorLines(streams.stderr);
  try {
    const { status } = await driver.run(operation, { ...streams, stderr: (chunk) => errors.write(chunk) }, signal);
    if (status === 0) return;
    if (signal?.aborted) throw new StowageError(`${operation.action} was canceled`);
    throwProblems(errors.take().map((message) => ({ message })));
    throw new StowageError(`${operation.action} failed: the installer exited with status ${status}`);
  } finally {
    errors.flush();
  }
}

/** Runs an operation between its records: the claim and a `running` result before, the outcome after. */
export async function recordOperation(
  store: ClaimStore,
  claim: Claim,
  operation: Operation,
  execution: Execution,
): Promise<void> {
  const running = newResult(claim, { status: 'running' });
  await store.saveClaim(claim);
  await store.saveResult(running);
  try {
    await runOperation(operation, execution);
  } catch (error) {
    const status = execution.signal?.aborted ? 'canceled' : 'failed';
    await store.saveResult(newResult(claim, { status, message: errorMessage(error) }, running));
    throw error;
  }
  await store.saveResult(newResult(claim, { status: 'succeeded' }, running));
}
