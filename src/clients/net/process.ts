export interface TerminalSize {
  readonly columns: number;
  readonly rows: number;
}

export interface ProcessRequest {
  readonly command: readonly string[];
  readonly hasInput: boolean;
  /** With this it gets a terminal, and all its output is standard output. */
  readonly terminal?: TerminalSize;
}

export interface OutputChunk {
  readonly stream: 'stdout' | 'stderr';
  readonly data: Buffer;
}

/** A command that runs in a container, on an engine or in a cluster. */
export interface RemoteProcess {
  readonly output: AsyncIterable<OutputChunk>;
  /** Settles when there is room for more. Input for a command that has ended is dropped. */
  write(data: Buffer): Promise<void>;
  /** Absent if the server cannot be told. */
  readonly endInput?: () => void;
  resize(size: TerminalSize): void;
  /** Ask once the output has ended. */
  exitCode(): Promise<number>;
  /** Lets go of the command, which may run on. */
  disconnect(): void;
}
