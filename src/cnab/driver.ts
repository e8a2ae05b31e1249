import type { Operation } from './operation.ts';

export interface Streams {
  stdout(chunk: Buffer): void;
  stderr(chunk: Buffer): void;
}

/** An output's content, or why it was not taken, in words that follow its name: `is a link`. */
export type Collected = Buffer | { readonly refused: string };

/** How an installer ended. */
export interface Exit {
  readonly status: number;
  /** By name, those of the operation's outputs that the installer wrote, whatever its status. */
  readonly outputs: ReadonlyMap<string, Collected>;
}

export interface Driver {
  /** Runs the installer to its end. Aborting `signal` stops it. */
  run(operation: Operation, streams: Streams, signal?: AbortSignal): Promise<Exit>;
}
