import { formatPlace, StowageError, type Warn } from '../../base/errors.ts';
import { formatCompose } from '../../compose/format.ts';
import type { Project } from '../../compose/model.ts';
import type { VariableUse } from '../../compose/scan.ts';
import { blankedOut } from './dotenv.ts';
import type { SourceProject } from './project.ts';

/** Null stands for a parameter that must be given. A variable with no entry is an optional parameter. */
export type TextDefaults = ReadonlyMap<string, string | null>;

/** Renders the new package with these defaults, or throws. */
type Render = (defaults: TextDefaults) => Promise<Project>;

type Uses = ReadonlyMap<string, readonly VariableUse[]>;

/**
 * Gives each variable the default under which the package means what the project did: its value in `.env`, the
 * default that all its uses agree on, or empty text. Where any default would differ from no value, it gets none.
 */
export async function chooseDefaults(
  { variables, dotenv }: Pick<SourceProject, 'variables' | 'dotenv'>,
  render: Render,
  warn: Warn,
): Promise<TextDefaults> {
  const unset = new Map<string, VariableUse[]>();
  for (const use of variables) if (!dotenv.has(use.name)) unset.set(use.name, [...(unset.get(use.name) ?? []), use]);

  const defaults = new Map<string, string | null>(dotenv);
  await requireWhereUnsetFails(defaults, unset, render);
  const reference = formatCompose(await render(defaults), 'json');
  const adopt = async (candidates: readonly (readonly [string, string])[]): Promise<void> => {
    const outcome = await render(new Map([...defaults, ...candidates])).catch(asFailure);
    if (!(outcome instanceof StowageError) && formatCompose(outcome, 'json') === reference) {
      for (const [name, value] of candidates) defaults.set(name, value);
    } else if (candidates.length > 1) {
      await adopt(candidates.slice(0, candidates.length >> 1));
      await adopt(candidates.slice(candidates.length >> 1));
    }
  };
  await adopt(
    [...unset]
      .filter(([name, uses]) => !defaults.has(name) && !uses.some((use) => use.passesThrough))
      .map(([name, uses]) => [name, agreedDefault(uses) ?? '']),
  );

  for (const [name, uses] of unset) {
    const { place, entry } = uses.find((use) => use.required) ?? {};
    if (defaults.get(name) === null) {
      const hint = `Give it a default in the package, or use --set ${name}=VALUE.`;
      warn({ message: `${name} has no value and cannot be empty, so it must be given`, place, hint });
    } else if (place) {
      warn(entry ? blankedOut(entry, place) : { message: `${name} has no value, so its default is empty`, place });
    }
  }
  return defaults;
}

const agreedDefault = ([first, ...others]: readonly VariableUse[]) =>
  others.every((other) => other.default === first?.default) ? first?.default : undefined;

/** Makes a parameter that must be given of each variable that an error points at, until the package renders. */
async function requireWhereUnsetFails(defaults: Map<string, string | null>, unset: Uses, render: Render) {
  const failure = async () => {
    const outcome = await render(defaults).catch(asFailure);
    return outcome instanceof StowageError ? outcome : undefined;
  };
  const required: string[] = [];
  for (let error = await failure(); error; error = await failure()) {
    const places = new Set(error.problems.map(({ place }) => place && formatPlace(place)));
    const open = [...unset].filter(([name]) => !defaults.has(name));
    const blamed = open.filter(([, uses]) => uses.some(({ place }) => places.has(formatPlace(place))));
    const suspects = blamed.length > 0 ? blamed : open.filter(([, uses]) => uses.some((use) => use.required));
    // What fails now is a mistake in the Compose file itself.
    if (suspects.length === 0) throw error;
    for (const [name] of suspects) {
      defaults.set(name, null);
      required.push(name);
    }
  }
  // Some only stood beside the one at fault.
  const isInsistedOn = (name: string) => unset.get(name)?.some((use) => use.insists && use.required);
  for (const name of required.filter((name) => !isInsistedOn(name))) {
    defaults.delete(name);
    if (await failure()) defaults.set(name, null);
  }
}

function asFailure(error: unknown): StowageError {
  if (error instanceof StowageError) return error;
  throw error;
}
