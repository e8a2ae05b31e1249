import { writeSync } from 'node:fs';
import { errorCode } from './errors.ts';

// Node makes its standard streams on first use, and loads so much for them that it takes a tenth of a short run.

let bypassesStdout = false;

/** A reader that leaves early, as `head` does, must not end the process before it has recorded its action. */
export function guardStandardStreams(): void {
  // A Windows console needs the stream, which converts the text.
  bypassesStdout = process.platform !== 'win32';
  for (const name of ['stdout', 'stderr'] as const) {
    const original = { ...Object.getOwnPropertyDescriptor(process, name) };
    const get = () => {
      if (name === 'stdout') bypassesStdout = false;
      return Object.defineProperty(process, name, original)[name].on('error', (error) => {
        if (errorCode(error) !== 'EPIPE') process.exitCode = 1;
      });
    };
    Object.defineProperty(process, name, { configurable: true, get });
  }
}

/** Writes to standard output, without its stream as long as nothing else has needed that. */
export function writeStdout(text: string): void {
  let rest = Buffer.from(text);
  try {
    while (bypassesStdout && rest.length > 0) rest = rest.subarray(writeSync(1, rest));
  } catch {
    // The stream waits for a full pipe, and reports any other failure.
  }
  if (rest.length > 0) process.stdout.write(rest);
}
