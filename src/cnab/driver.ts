import type { Operation } from './operation.ts';

export interface Streams {
  stdout(chunk: Buffer): void;
  stderr(chunk: Buffer): void;
}

export interface Driver {
  /** Runs the installer to its end and gives its exit status. Aborting `signal` stops it. */
  run(operation: Operation, streams: Streams, signal?: AbortSignal): Promise<number>;
}
