import { errorMessage, formatProblem, type Problem, StowageError } from './errors.ts';
import { maskSecrets, stackTraceOf } from './stack-trace.ts';
import { guardStandardStreams } from './stdio.ts';

export function printWarning(warning: Problem): void {
  process.stderr.write(`Warning: ${formatProblem(warning)}\n`);
}

const lastWords = new Set<() => void>();

/** `say` runs when the main function has ended, before its error is printed. */
export const beforeExit = (say: () => void): void => void lastWords.add(say);

function sayLastWords(): void {
  for (const say of lastWords) say();
}

function printError(error: unknown): void {
  sayLastWords();
  const lines = error instanceof StowageError ? error.problems.map(formatProblem) : [errorMessage(error)];
  const text = lines.map((line) => `Error: ${line}\n`).join('');
  const trace = stackTraceOf(error);
  process.stderr.write(trace ? `${maskSecrets(text)}Debug: ${trace}\n` : text);
}

/** Runs an executable's main function. This is the one place where an error is printed. */
export function runMain(main: () => Promise<void> | void): void {
  guardStandardStreams();
  process.once('exit', sayLastWords);
  // With no work left, this spares Node the milliseconds that it takes to free its memory piece by piece.
  process.once('beforeExit', () => process.exit());
  // For an error in a callback, Node would print an unmasked stack and the whole line of the minified script.
  process.on('uncaughtException', (error) => {
    printError(error);
    process.exit(1);
  });
  Promise.resolve()
    .then(main)
    .then(sayLastWords)
    .catch((error: unknown) => {
      printError(error);
      process.exitCode ||= 1;
    });
}
