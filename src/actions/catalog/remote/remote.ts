import type { Warn } from '../../../base/errors.ts';

/** A tree of files that has revisions. */
export interface Remote {
  /** The folder in it that its address names. */
  readonly folder: string;
  /** The revision that the address stands for now. */
  lookUp(): Promise<string>;
  download(revision: string, destination: string): Promise<void>;
}

export interface RemoteOptions {
  readonly configFolder: string;
  readonly env?: NodeJS.ProcessEnv;
  readonly signal?: AbortSignal;
  readonly warn: Warn;
}
