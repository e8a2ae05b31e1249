import { errorCode, errorMessage, formatProblem, type Problem, StowageError } from './errors.ts';

export function printWarning(warning: Problem): void {
  process.stderr.write(`Warning: ${formatProblem(warning)}\n`);
}

function printError(error: unknown): void {
  const lines = error instanceof StowageError ? error.problems.map(formatProblem) : [errorMessage(error)];
  process.stderr.write(lines.map((line) => `Error: ${line}\n`).join(''));
}

/** Runs an executable's main function. This is the one place where an error is printed. */
export function runMain(main: () => Promise<void> | void): void {
  // A reader that leaves early, as `head` does, must not end the process before it has recorded its action.
  for (const stream of [process.stdout, process.stderr]) {
    stream.on('error', (error) => {
      if (errorCode(error) !== 'EPIPE') process.exitCode = 1;
    });
  }
  Promise.resolve()
    .then(main)
    .catch((error: unknown) => {
      printError(error);
      process.exitCode ||= 1;
    });
}
