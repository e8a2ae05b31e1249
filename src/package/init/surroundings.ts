// The variables that have a value under `docker compose` although the project gives them none.

import { basename, dirname, resolve } from 'node:path';
import { formatPlace, type Warn } from '../../base/errors.ts';
import { parseYaml } from '../../base/yaml/parse.ts';
import type { SourceText } from '../../base/yaml/tree.ts';
import { Budget } from '../../compose/budget.ts';
import type { Scan, VariableUse } from '../../compose/scan.ts';
import { expand } from '../../compose/variables/expand.ts';
import { withDefaults } from '../../compose/variables/substitute.ts';
import { BLANK_SCOPE } from './dotenv.ts';

type Values = ReadonlyMap<string, string>;

export const PROJECT_NAME = 'COMPOSE_PROJECT_NAME';

/** What stands for each of these folders at the start of a path, on any machine. */
const FOLDERS = new Map(Object.entries({ PWD: '.', HOME: '~' }));

export function suppliedByCompose(
  files: readonly SourceText[],
  values: Values,
  scanWith: (values: Values) => Scan,
): Values {
  const isOpen = (name: string) => !values.has(name) && files.some(({ text }) => text.includes(name));
  const supplied = new Map<string, string>();
  if (isOpen(PROJECT_NAME)) supplied.set(PROJECT_NAME, projectName(files, values));
  for (const [name, folder] of [...FOLDERS].filter(([name]) => isOpen(name))) {
    const scan = scanWith(new Map(values).set(name, './folder'));
    const paths = scan.files.filter(({ path }) => /^folder(\/|$)/.test(path)).map(({ place }) => lineOf(place));
    const uses = scan.variables.filter((use) => use.name === name);
    // A mount in the long syntax is placed at its first key, and not at its source.
    const isSource = ({ place }: VariableUse) =>
      /\bsource:/.test(files.find(({ file }) => file === place.file)?.text.split('\n')[(place.line ?? 0) - 1] ?? '');
    if (uses.length > 0 && uses.every((use) => paths.includes(lineOf(use.place)) || isSource(use))) {
      supplied.set(name, folder);
    }
  }
  return supplied;
}

const lineOf = ({ file, line }: VariableUse['place']) => formatPlace({ file, line });

/** What `docker compose` calls the project, unless the shell says otherwise. */
export function projectName(files: readonly SourceText[], values: Values): string {
  const variables = { ...withDefaults(BLANK_SCOPE, values), isOptional: () => true };
  const names = files.flatMap((file) => {
    const tree = parseYaml(file);
    const name = tree.kind === 'map' ? tree.entries.get('name')?.value : undefined;
    if (name?.kind !== 'scalar') return [];
    const { value } = expand(name.text, variables, { budget: new Budget(), subject: 'name', place: name.place });
    return typeof value === 'string' && value ? value : [];
  });
  const name = values.get(PROJECT_NAME) || (names.at(-1) ?? basename(resolve(dirname(files[0]?.file ?? '.'))));
  return name.toLowerCase().replace(/^[^a-z\d]+|[^\w-]/g, '');
}

/** The shell's values stay out of a package: they belong to one machine, and are often secret. */
export function warnOfShellValues(
  { variables, dotenv }: { readonly variables: readonly VariableUse[]; readonly dotenv: Values },
  env: Readonly<Record<string, string | undefined>>,
  warn: Warn,
): void {
  const names = [...new Set(variables.map(({ name }) => name))].filter(
    (name) => Object.hasOwn(env, name) && env[name] !== dotenv.get(name) && !(FOLDERS.has(name) && dotenv.has(name)),
  );
  if (names.length === 0) return;
  warn({
    message: `Compose would take these from your shell, whose values are not packed: ${names.join(', ')}`,
    hint: 'Put them in .env, or give them with --set when you install.',
  });
}
