import { formatPlace, StowageError, type Warn } from '../../base/errors.ts';
import { formatCompose } from '../../compose/format.ts';
import type { Project } from '../../compose/model.ts';
import type { VariableUse } from '../../compose/scan.ts';
import type { SourceProject } from './project.ts';

export type TextDefaults = ReadonlyMap<string, string | null>;

/** Renders the new package with these defaults, or throws. */
type Render = (defaults: TextDefaults) => Promise<Project>;

/**
 * Gives each variable the default under which the package means what the project did: its value in `.env`, the
 * default that all its uses agree on, or empty text. The last is tried out, since it is not always the same as no value.
 */
export async function chooseDefaults(
  { variables, dotenv }: Pick<SourceProject, 'variables' | 'dotenv'>,
  render: Render,
  warn: Warn,
): Promise<TextDefaults> {
  const defaults = new Map<string, string | null>(dotenv);
  const optional: VariableUse[] = [];
  const required: VariableUse[] = [];
  for (const use of new Map(variables.toReversed().map((each) => [each.name, each])).values()) {
    if (dotenv.has(use.name)) continue;
    const uses = variables.filter(({ name }) => name === use.name);
    if (use.default !== undefined && uses.every((other) => other.default === use.default)) {
      defaults.set(use.name, use.default);
    } else if (uses.some((other) => other.required)) {
      defaults.set(use.name, null);
      required.unshift(use);
    } else optional.unshift(use);
  }
  // What fails here is a mistake in the Compose file itself.
  await render(defaults);

  for (const { name } of required) defaults.set(name, '');
  await requireWhereEmptyFails(
    defaults,
    variables.filter(({ name }) => required.some((use) => use.name === name)),
    render,
  );
  for (const { name, place } of required) {
    if (defaults.get(name) === null) {
      const hint = `Give it a default in the package, or use --set ${name}=VALUE.`;
      warn({ message: `${name} has no value and cannot be empty, so it must be given`, place, hint });
    } else warn({ message: `${name} has no value, so its default is empty`, place });
  }

  const before = formatCompose(await render(defaults), 'json');
  for (const { name, place } of optional) {
    const after = await render(new Map(defaults).set(name, '')).catch(asFailure);
    if (!(after instanceof StowageError) && formatCompose(after, 'json') === before) defaults.set(name, '');
    else {
      const message = `${name} is not made a parameter, since any default would change the application`;
      warn({ message, place, hint: 'To be able to set it, add it to the parameters.' });
    }
  }
  return defaults;
}

/** Takes the empty default from each variable that an error points at, until the package renders. */
async function requireWhereEmptyFails(
  defaults: Map<string, string | null>,
  uses: readonly VariableUse[],
  render: Render,
): Promise<void> {
  const empty = uses.filter(({ name }) => defaults.get(name) === '');
  const outcome = empty.length > 0 && (await render(defaults).catch(asFailure));
  if (!(outcome instanceof StowageError)) return;
  const places = new Set(outcome.problems.map(({ place }) => place && formatPlace(place)));
  const blamed = empty.filter(({ place }) => places.has(formatPlace(place)));
  for (const { name } of blamed.length > 0 ? blamed : empty) defaults.set(name, null);
  await requireWhereEmptyFails(defaults, uses, render);
}

function asFailure(error: unknown): StowageError {
  if (error instanceof StowageError) return error;
  throw error;
}
