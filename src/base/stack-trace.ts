// What `--debug` adds to an unexpected error. Such an error may quote anything, so it is masked before it is printed.
import { StowageError } from './errors.ts';
import { MASK, Redactor } from './text/redactor.ts';

type Secret = Buffer | string | null | undefined;

/** Absent unless traces are on, so that a program that uses the library never collects secrets here. */
let secrets: (Buffer | string)[] | undefined;

export function enableStackTraces(): void {
  secrets ??= [];
  Error.stackTraceLimit = 50;
}

/** Call this where a secret is first read, to keep it out of every trace. */
export function hideFromTraces(...values: readonly Secret[]): void {
  secrets?.push(...values.filter((value) => value !== null && value !== undefined));
}

/** What may be secret although nobody has named it. Node's own messages quote only a piece, which matches no secret. */
const SUSPECT = [
  /(?<=:\/\/)[^\s/]+(?=@)/g,
  /(?<=https?:\/\/[^\s?]+\?)\S+/g,
  /(?<=\b(?:Basic|Bearer) )\S+/g,
  /(?<=\. Received ).+/g,
  /(?<=Unexpected token )[\s\S]+?(?= is not valid JSON)/g,
];

/** The masked stacks of an error and of its causes. There is none if traces are off, or the error was foreseen. */
export function stackTraceOf(error: unknown): string | undefined {
  const chain = causeChain(error);
  if (!secrets || (error instanceof StowageError && !chain.some(isBug))) return undefined;
  const stacks = chain.map((each) => (each instanceof Error && each.stack) || String(each));
  return maskSecrets(stacks.join('\nCaused by: '));
}

export function maskSecrets(text: string): string {
  const masked = new Redactor(secrets ?? []).text(text);
  return SUSPECT.reduce((rest, pattern) => rest.replace(pattern, MASK), masked);
}

/** A `catch` that explains any failure, such as "cannot build web", wraps these too. */
const isBug = (error: unknown) => error instanceof TypeError || error instanceof ReferenceError;

function causeChain(error: unknown): unknown[] {
  // A set visits what is added to it, and ends a cycle.
  const chain = new Set([error]);
  for (const each of chain) {
    if (each instanceof Error && each.cause !== undefined) chain.add(each.cause);
    if (each instanceof AggregateError) for (const inner of each.errors) chain.add(inner);
  }
  return [...chain];
}
