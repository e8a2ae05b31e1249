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

/** Stores how an installer ended, and tells whether that worked. It does not throw. */
export type Keep = (exit: Exit) => Promise<boolean>;

export interface Driver {
  /**
   * Runs the installer to its end. Aborting `signal` stops it.
   * A driver that holds the only copy of the outputs discards it only after `keep` has succeeded.
   */
  run(operation: Operation, streams: Streams, signal?: AbortSignal, keep?: Keep): Promise<Exit>;
}
