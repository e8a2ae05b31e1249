import { errorMessage, formatProblem, type Problem, StowageError } from './errors.ts';
import { guardStandardStreams } from './stdio.ts';

export function printWarning(warning: Problem): void {
  process.stderr.write(`Warning: ${formatProblem(warning)}\n`);
}

function printError(error: unknown): void {
  const lines = error instanceof StowageError ? error.problems.map(formatProblem) : [errorMessage(error)];
  process.stderr.write(lines.map((line) => `Error: ${line}\n`).join(''));
}

/** Runs an executable's main function. This is the one place where an error is printed. */
export function runMain(main: () => Promise<void> | void): void {
  guardStandardStreams();
  Promise.resolve()
    .then(main)
    .catch((error: unknown) => {
      printError(error);
      process.exitCode ||= 1;
    });
}
