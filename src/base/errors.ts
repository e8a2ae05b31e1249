/** Where in a user's file something is. Lines and columns start at 1. */
export interface Place {
  readonly file: string;
  readonly line?: number;
  readonly column?: number;
}

/** What is wrong, where, and the way out. Errors and warnings share this shape. */
export interface Problem {
  /** Starts in lower case and has no final full stop. */
  readonly message: string;
  readonly place?: Place;
  /** A whole sentence that says what to do. */
  readonly hint?: string;
}

export type Warn = (warning: Problem) => void;

/** What a program may branch on. Messages change between versions, and these do not. See docs/library.md. */
export type ErrorCode =
  | 'not-found'
  | 'already-exists'
  | 'locked'
  | 'invalid-file'
  | 'invalid-value'
  | 'unreachable'
  | 'denied'
  | 'canceled'
  | 'action-failed'
  | 'damaged-record'
  | 'wrong-key'
  | 'untrusted'
  | 'failed';

export interface ErrorDetails extends Omit<Problem, 'message'> {
  /** The default is the code of the cause, or else `invalid-file` if there is a place, or else `failed`. */
  readonly code?: ErrorCode;
  readonly cause?: unknown;
  /** Further problems that were found in the same pass. */
  readonly others?: readonly Problem[];
}

/** A failure that the user can act on. It is printed without a stack trace. */
export class StowageError extends Error {
  override readonly name: string = 'StowageError';
  readonly code: ErrorCode;
  readonly problems: readonly [Problem, ...Problem[]];

  constructor(message: string, { code, place, hint, cause, others = [] }: ErrorDetails = {}) {
    const problems = [{ message, place, hint }, ...others] as const;
    super(problems.map(formatProblem).join('\n'), { cause });
    this.code = code ?? codeOf(cause) ?? (place ? 'invalid-file' : 'failed');
    this.problems = problems;
  }

  /** The same failure with each problem rewritten. It has no cause, which would still hold the old words. */
  reword(change: (problem: Problem) => Problem): StowageError {
    const [first, ...others] = this.problems;
    const { message, place, hint } = change(first);
    return new StowageError(message, { code: this.code, place, hint, others: others.map(change) });
  }
}

const SYSTEM_CODES = new Map<string | undefined, ErrorCode>([
  ['ENOENT', 'not-found'],
  ['EEXIST', 'already-exists'],
  ['EACCES', 'denied'],
  ['EPERM', 'denied'],
  ['ECONNREFUSED', 'unreachable'],
  ['ECONNRESET', 'unreachable'],
  ['ETIMEDOUT', 'unreachable'],
]);

/** The specific code that an error of ours has, or that a system error stands for. */
export function codeOf(error: unknown): ErrorCode | undefined {
  if (error instanceof StowageError) return error.code === 'failed' ? undefined : error.code;
  return SYSTEM_CODES.get(errorCode(error));
}

/** Throws the problems as one error, if there are any. */
export function throwProblems(problems: readonly Problem[], code?: ErrorCode): void {
  const [first, ...others] = problems;
  if (first) throw new StowageError(first.message, { ...first, code, others });
}

export function formatPlace({ file, line, column }: Place): string {
  return [file, line, column].filter((part) => part !== undefined).join(':');
}

export function formatProblem({ message, place, hint }: Problem): string {
  return `${place ? `${formatPlace(place)}: ` : ''}${message}${hint ? `. ${hint}` : ''}`;
}

/** The `code` of a system error, such as `ENOENT`. Our own codes are not among them. */
export function errorCode(error: unknown): string | undefined {
  if (error instanceof StowageError) return undefined;
  return error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : undefined;
}

export function errorMessage(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export const problemsIn = (error: unknown): readonly [Problem, ...Problem[]] =>
  error instanceof StowageError ? error.problems : [{ message: errorMessage(error) }];

/** A system error in words, without Node's code, call and path: `no such file or directory`. */
export function systemReason(error: unknown): string {
  const message = errorMessage(error);
  return /^E[A-Z0-9]+: ([^,]+),/.exec(message)?.[1] ?? message;
}
