import type { Operation } from './operation.ts';

export interface Streams {
  stdout(chunk: Buffer): void;
  stderr(chunk: Buffer): void;
}

/** An output's content, or why it was not taken, in words that follow its name: `is a link`. */
export type Collected = Buffer | { readonly refused: string };

/** How an installer ended, as the driver saw it. */
export interface Exit {
  readonly status: number;
  /** By name, those of the operation's outputs that the installer wrote, whatever its status. */
  readonly outputs: ReadonlyMap<string, Collected>;
}

/** Stores the start and the end of a run, so that the driver can time its own steps around them. */
export interface Recorder {
  /** Settles when the action's start is stored. A driver gets ready meanwhile, but its installer must not act before. */
  readonly opened: Promise<void>;
  /** Stores how the installer ended, and tells whether that worked. It does not throw. */
  keep(exit: Exit): Promise<boolean>;
}

export interface Driver {
  /**
   * Runs the installer to its end. Aborting `signal` stops it.
   * A driver that holds the only copy of the outputs discards it only after `keep` has succeeded.
   */
  run(operation: Operation, streams: Streams, signal?: AbortSignal, recorder?: Recorder): Promise<Exit>;
}

/** Streams that pass everything on, and also keep the standard output. */
export function keepingStdout({ stdout, stderr }: Streams): { streams: Streams; printed(): string } {
  const chunks: Buffer[] = [];
  const keep = (chunk: Buffer) => {
    chunks.push(chunk);
    stdout(chunk);
  };
  return { streams: { stdout: keep, stderr }, printed: () => Buffer.concat(chunks).toString() };
}
