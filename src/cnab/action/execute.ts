import { errorMessage, type Problem, StowageError } from '../../base/errors.ts';
import type { JsonObject } from '../../base/json/value.ts';
import { Redactor } from '../../base/text/redactor.ts';
import { isSecretOutput } from '../claims/output.ts';
import type { Driver, Exit, Recorder, Streams } from './driver.ts';
import { BoundedLog, ErrorLines } from './installer-output.ts';
import type { Operation } from './operation.ts';
import { type Outputs, settleOutputs } from './outputs.ts';

export interface Execution {
  readonly driver: Driver;
  readonly streams: Streams;
  readonly signal?: AbortSignal;
  /** Masks secrets in all that the installer prints. */
  readonly redactor?: Redactor;
  /** Takes standard output unmasked and unlogged, when it is a document that the user asked for. */
  readonly document?: (chunk: Buffer) => void;
  /** Gives the `custom` field of the `running` result, if the action is recorded. */
  readonly runningNote?: () => Promise<JsonObject | undefined>;
  /** The exit status with which this installer says that it does not know how the action has ended. */
  readonly unknownStatus?: number;
}

/** How an action ended. Only its outputs may hold secrets. */
export interface Outcome {
  readonly status: 'succeeded' | 'failed' | 'canceled' | 'unknown';
  /** Absent if the installer never started, or was not seen to end. */
  readonly exitStatus?: number;
  readonly error?: Error;
  readonly outputs: Outputs;
  readonly log: Buffer;
}

interface Recording extends Pick<Recorder, 'opened'> {
  /** Called once, before the driver removes the installer's container. Returning false keeps the container. */
  save?(outcome: Outcome): Promise<boolean>;
}

/** Runs an operation to its end. A failure is part of the outcome, and is not thrown. */
export async function execute(
  operation: Operation,
  execution: Execution,
  { opened, save }: Recording = { opened: Promise.resolve() },
): Promise<Outcome> {
  const { action, bundle } = operation;
  const { driver, streams, signal, document, redactor = new Redactor([]) } = execution;
  const log = new BoundedLog();
  const errors = new ErrorLines(streams.stderr);
  const filterTo = (forward: (chunk: Buffer) => void) =>
    redactor.stream((chunk) => {
      log.write(chunk);
      forward(chunk);
    });
  const [stdout, stderr] = [filterTo(streams.stdout), filterTo((chunk) => errors.write(chunk))];

  let concluded: Promise<{ outcome: Outcome; saved: boolean }> | undefined;
  const conclude = (ending: Promise<Exit>) => {
    concluded ??= outcomeOf(ending).then(async (outcome) => ({ outcome, saved: (await save?.(outcome)) ?? true }));
    return concluded;
  };
  const keep = async (exit: Exit) => (await conclude(Promise.resolve(exit))).saved;
  const running = driver.run(operation, { stdout: document ?? stdout.write, stderr: stderr.write }, signal, {
    opened,
    keep,
  });
  await Promise.allSettled([running]);
  const { outcome } = await conclude(running);
  // The driver may have warned while it cleared up.
  stderr.flush();
  errors.flush();
  return outcome;

  async function outcomeOf(ending: Promise<Exit>): Promise<Outcome> {
    stdout.flush();
    stderr.flush();
    let outputs: Outputs = new Map();
    let failure: unknown;
    let exitStatus: number | undefined;
    try {
      const exit = await ending;
      exitStatus = exit.status;
      const settled = await settleOutputs(bundle, action, exit);
      outputs = settled.outputs;
      const [first, ...others] = [...(exit.status === 0 ? [] : reasonsFor(exit.status)), ...settled.problems];
      const code = signal?.aborted ? 'canceled' : 'action-failed';
      if (first) failure = new StowageError(first.message, { code, others });
    } catch (error) {
      failure = error;
    }
    errors.flush();

    // A secret that the installer has just made is known only now: too late for the screen, but not for the record.
    const fresh = new Redactor([...outputs].filter(([name]) => isSecretOutput(bundle, name)).map(([, value]) => value));
    const kept = { exitStatus, outputs, log: masked(log.content(), fresh) };
    if (failure === undefined) return { status: 'succeeded', ...kept };
    const error = fresh.error(redactor.error(failure));
    const isUnknown = exitStatus !== undefined && exitStatus === execution.unknownStatus;
    const status = signal?.aborted ? 'canceled' : isUnknown ? 'unknown' : 'failed';
    return { status, error: error instanceof Error ? error : new StowageError(errorMessage(error)), ...kept };
  }

  function reasonsFor(status: number): Problem[] {
    if (signal?.aborted) return [{ message: `${action} was canceled` }];
    const own = errors.take().map((message) => ({ message }));
    return own.length > 0 ? own : [{ message: `${action} failed: the installer exited with status ${status}` }];
  }
}

function masked(content: Buffer, redactor: Redactor): Buffer {
  const chunks: Buffer[] = [];
  const filter = redactor.stream((chunk) => chunks.push(chunk));
  filter.write(content);
  filter.flush();
  return Buffer.concat(chunks);
}
