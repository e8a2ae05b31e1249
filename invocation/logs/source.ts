import type { OutputChunk } from '../../src/clients/net/process.ts';

export interface LogQuery {
  /** The target may give earlier lines too. */
  readonly since?: string;
  readonly tail?: number;
  readonly follow: boolean;
  readonly signal: AbortSignal;
}

/** Opens the output of one container. Each line starts with its time and a space. */
export type OpenLog = (query: LogQuery) => Promise<AsyncIterable<OutputChunk>>;

/** A task, or one container of a pod, that has been started. */
export interface LogSource {
  readonly id: string;
  readonly service: string;
  /** Only where there are several. */
  readonly replica?: string;
  readonly isRunning: boolean;
  /** Changes when it starts or ends. */
  readonly state: string;
  /** Its containers, the oldest first. */
  readonly runs: readonly OpenLog[];
}

/** Gives the secrets that are in a line, among those whose values cannot be read. */
export type SecretFinder = (line: Buffer) => Buffer[];

/** What there is to read at one moment. */
export interface LogSurvey {
  /** The oldest first. */
  readonly sources: readonly LogSource[];
  /** Whether the installation has any service left. */
  readonly isInstalled: boolean;
  /** The secrets that no earlier survey gave. */
  readonly secrets: readonly Buffer[];
  readonly finders?: readonly SecretFinder[];
}

export type LogReader = () => Promise<LogSurvey>;

export const unmaskable = (secret: string, reason: string) => ({
  message: `the secret ${secret} is not masked in these logs, as ${reason}`,
});
