import { formatCompose } from '../../compose/format.ts';
import type { Project } from '../../compose/model.ts';
import type { VariableUse } from '../../compose/scan.ts';
import { StowageError, type Warn } from '../../errors.ts';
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

  const outcome = (name?: string) =>
    render(name === undefined ? defaults : new Map(defaults).set(name, '')).then(
      (project) => formatCompose(project, 'json'),
      (error: unknown) => {
        if (error instanceof StowageError) return undefined;
        throw error;
      },
    );

  for (const { name, place } of required) {
    if ((await outcome(name)) === undefined) {
      const hint = `Give it a default in the package, or use --set ${name}=VALUE.`;
      warn({ message: `${name} has no value and cannot be empty, so it must be given`, place, hint });
    } else {
      defaults.set(name, '');
      warn({ message: `${name} has no value, so its default is empty`, place });
    }
  }
  const before = await outcome();
  for (const { name, place } of optional) {
    if ((await outcome(name)) === before) defaults.set(name, '');
    else {
      const message = `${name} is not made a parameter, since any default would change the application`;
      warn({ message, place, hint: 'To be able to set it, add it to the parameters.' });
    }
  }
  return defaults;
}
