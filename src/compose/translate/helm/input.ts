import type { JsonObject } from '../../../base/json/value.ts';
import type { Project } from '../../model.ts';
import type { Substitution } from '../../options.ts';
import { type Condition, isOneOf, matches } from './condition.ts';
import { include, type Term, type Values } from './term.ts';

/** The name of the input that is the release's name. No parameter can have it. */
export const RELEASE = '=release';

/** How the title of an object of `x-kubernetes.manifests` starts. */
export const EXTRA_TITLE = 'manifest-';

/** Something that the user of a chart gives. */
export interface Input {
  /** The dotted path under `.Values`, except for the release's name. */
  readonly name: string;
  readonly role: 'parameter' | 'secret' | 'release';
  /** The default, or where there is none, a value that the translation accepts. */
  readonly value: string;
  readonly required?: boolean;
  /** A template engine reads it, and may do anything with it. */
  readonly opaque?: boolean;
}

/** What the real translation gives for one set of values. */
export interface Translated {
  readonly project: Project;
  /** The same with a volume for each of its folders that has a claim. */
  readonly withClaims: Project;
  readonly substitutions: readonly Substitution[];
  /** By a title that does not depend on their order. */
  readonly objects: Readonly<Record<string, JsonObject>>;
  /** The key of the Compose service that an object comes from, by the object's title. */
  readonly serviceKeys: ReadonlyMap<string, string>;
  /** The texts whose SHA-256 may be in the objects. */
  readonly digested: readonly string[];
}

/** The translation that a chart must agree with. */
export interface Translation {
  readonly chart: string;
  /** Whether it gives one Stack instead of plain objects. */
  readonly isStack: boolean;
  /** Gives nothing for values that it refuses. */
  translate(values: Values): Promise<Translated | undefined>;
}

/** A value that cannot be mistaken for anything else, given a number of five digits that cannot either. */
export type Marker = (serial: number) => string;

/** Values that get a branch of their own in the templates: a single one, or all that match a pattern. */
export type Case = string | { readonly pattern: RegExp; marker(serial: number, usual: Marker): string };

/** Something that must hold for the templates to be right. Otherwise the chart fails. */
export interface Check {
  readonly condition: Condition;
  /** Follows "in this chart,". It never quotes a value, which may be secret. */
  readonly message: string;
  /** The inputs to blame. By default, all that the condition reads. */
  readonly inputs?: readonly string[];
  /** Values that it turns away, and that users are likely to want. */
  readonly otherwise?: readonly Case[];
}

export const helperName = ({ name, role }: Input) => (role === 'release' ? 'release' : `values.${name}`);

export const termOfInput = (chart: string, input: Input): Term => ({
  go: `(${include(chart, helperName(input))} $)`,
  inputs: [input.name],
  evaluate: (values) => values.get(input.name) ?? '',
});

export const isInCase = (term: Term, one: Case): Condition =>
  typeof one === 'string' ? isOneOf(term, [one]) : matches(term, one.pattern);

export const defaultsOf = (inputs: readonly Input[]): Values => new Map(inputs.map(({ name, value }) => [name, value]));

export const withValue = (values: Values, name: string, value: string): Values => new Map(values).set(name, value);

export const passes = (checks: readonly Check[], values: Values) =>
  checks.every(({ condition }) => condition.evaluate(values));
