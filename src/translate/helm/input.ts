import type { Outcome } from './generalise.ts';
import type { Kind } from './kinds.ts';
import type { Term, Values } from './term.ts';

/** Something that the user of a chart gives. */
export interface Input {
  /** The dotted path under `.Values`, except for the release's name. */
  readonly name: string;
  readonly role: 'parameter' | 'secret' | 'release';
  /** The default, or where there is none, a value that the translation accepts. */
  readonly value: string;
  readonly required?: boolean;
  /** A template engine reads it, and may single out values that no probe would hit. */
  readonly opaque?: boolean;
}

/** Gives nothing for values that it refuses. */
export type Translate = (values: Values) => Promise<Outcome | undefined>;

/** A pattern that a value must not match. */
export interface Ban {
  readonly pattern: string;
  /** Follows "cannot". */
  readonly what: string;
}

export interface Limits {
  readonly bans: readonly Ban[];
  readonly range?: readonly [number, number];
  /** Single values for which the objects have another shape. */
  readonly exceptions: readonly Term[];
  /** Single values that the chart refuses. */
  readonly refused: readonly Term[];
}

/** An input that stays a value. One with no kind is a switch: it is its marker, or one of its exceptions. */
export interface Hole extends Limits {
  readonly input: Input;
  readonly term: Term;
  readonly kind?: Kind;
  readonly marker: string;
}

export const withValue = (values: Values, name: string, value: string): Values => new Map(values).set(name, value);

export const withMarkers = (values: Values, holes: readonly Hole[]): Values =>
  new Map([...values, ...holes.map(({ input, marker }) => [input.name, marker] as const)]);

export const formsOf = (holes: readonly Hole[], chart: string): Term[] =>
  holes.flatMap(({ kind, term }) => kind?.forms(term, chart) ?? []);
