import type { Place, Warn } from '../../base/errors.ts';
import { type DotenvEntry, parseDotenv } from '../../compose/dotenv.ts';
import { EMPTY_SCOPE, withDefaults } from '../../compose/variables/substitute.ts';
import type { VariableUse } from '../../compose/variables/uses.ts';
import { readTextFile } from '../forms/documents.ts';

/** The variables of a project, from its `.env` or the files that stand in for that. */
export interface Dotenv {
  readonly files: readonly string[];
  readonly values: ReadonlyMap<string, string>;
  /** The values that are made of other variables, each after those that it uses. */
  readonly templates: ReadonlyMap<string, { readonly template: string; readonly uses: readonly VariableUse[] }>;
}

/** Every variable gives empty text, as one with no value does in Compose. */
export const BLANK_SCOPE = { ...EMPTY_SCOPE, isOptional: () => true };

export const NO_DOTENV: Dotenv = { files: [], values: new Map(), templates: new Map() };

export function readDotenv(files: readonly string[], warn: Warn): Dotenv {
  const values = new Map<string, string>();
  const templates = new Map<string, { template: string; uses: readonly VariableUse[] }>();
  const defined = new Set<string>();
  const scope = withDefaults({ ...BLANK_SCOPE, warn }, values);

  function onEntry({ name, place, isBare, template, uses }: DotenvEntry): void {
    if (isBare) return;
    // What was made of this variable before it got this value does not follow it.
    for (const [other, { uses }] of templates) if (uses.some((use) => use.name === name)) templates.delete(other);
    templates.delete(name);
    if (uses.some((use) => use.required && !defined.has(use.name))) warn(blankedOut(name, place));
    if (template && uses.length > 0 && uses.every((use) => use.name !== name)) templates.set(name, { template, uses });
    defined.add(name);
  }

  for (const file of files) {
    const entries = parseDotenv(readTextFile(file), { scope, onEntry });
    for (const [name, value] of entries) if (value !== undefined) values.set(name, value);
  }
  return { files, values, templates };
}

/** The variable is not named, since it may be the rest of a password. */
export const blankedOut = (entry: string, place: Place) => ({
  message: `the value of ${entry} has a "$" that names no variable, so that part is empty, as in Compose`,
  place,
  hint: 'For a literal "$", put the value in single quotes.',
});
