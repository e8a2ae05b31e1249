import type { Warn } from '../base/errors.ts';
import type { SourceText } from '../base/yaml/tree.ts';
import type { KeyPath } from './schema/findings.ts';

export type VariableValue = string | readonly VariableValue[] | { readonly [key: string]: VariableValue };

export interface Variable {
  readonly value: VariableValue;
  /** What gave the value, such as `--set replicas`. Errors quote it. */
  readonly origin?: string;
  /** The variables that went into the value. They count as substituted wherever this one is. */
  readonly madeOf?: readonly Substitution[];
}

/** One `${name}` that was substituted. */
export interface Substitution {
  readonly name: string;
  /** Whether an empty value does more than leave nothing in its place, as in `${name:-default}`. */
  readonly testsForEmpty: boolean;
  /** The key that holds it, as written. An env file has none. */
  readonly path?: KeyPath;
}

export interface Variables {
  /** Looks up a dotted name such as `a.b`, `a.0` or `app.name`. */
  variable(name: string): Variable | undefined;
  /** Suggestions for a misspelt name. */
  readonly variableNames: readonly string[];
  /** Whether a name with no value gives empty text, as in Compose, instead of an error. */
  readonly isOptional?: (name: string) => boolean;
  readonly onSubstitution?: (substitution: Substitution) => void;
  /** Whether the variables at a key give `_` in the place of their values. An env file has no path. */
  readonly isBlanked?: (path: KeyPath | undefined) => boolean;
}

/** Reads a POSIX path that is relative to the package and stays inside it. `file` is the name to show in errors. */
export type ReadFile = (path: string) => { readonly file: string; readonly bytes: Uint8Array } | undefined;

export interface ComposeSource extends SourceText {
  /** If a renderer pasted parameters into the text: the same with their braces masked. */
  readonly maskedText?: string;
}

export interface LoadOptions extends Variables {
  readonly readFile: ReadFile;
  /** Compose files to merge over the main one, in order. Their paths start where its paths do. */
  readonly overlays?: readonly SourceText[];
  /** The active profiles; `*` stands for all. */
  readonly profiles?: readonly string[];
  /** Whether a service that needs a profile may lack its env files, as it may while that profile is off. */
  readonly profilesMayLackFiles?: boolean;
  readonly warn: Warn;
}
