// How the variables of a project's `.env` come to reach, as parameters, every place that they did.

import type { Warn } from '../../base/errors.ts';
import { byPath, type TreeFile } from '../../base/files/tree.ts';
import type { VariableUse } from '../../compose/scan.ts';
import { expandDerived } from '../parameters/values.ts';
import { passEnvFilesThrough } from './env-files.ts';
import { passIncludedEnvFilesThrough } from './included-env-files.ts';
import type { SourceProject } from './project.ts';

/** These steer Compose itself, and have done their work once the project is read. */
const STEERING = /^COMPOSE_/;

interface Variables {
  /** With every use that a parameter is to reach, and without the values that are to be no parameters. */
  readonly source: SourceProject;
  /** The template of each variable that is made of others. */
  readonly derived: ReadonlyMap<string, string>;
  /** The attachments, in which an `.env` that services read has names in place of values. */
  withoutValues(attachments: readonly TreeFile[]): TreeFile[];
}

/** `isTaken` tells the names that no parameter can have. */
export function traceVariables(project: SourceProject, isTaken: (name: string) => boolean, warn: Warn): Variables {
  const { dotenv, envFiles } = project;
  const passed = passEnvFilesThrough(project, isTaken, warn);
  const included = passIncludedEnvFilesThrough(project, isTaken, warn);
  const uses = [...project.variables.filter(({ name }) => !isTaken(name)), ...passed.uses, ...included.uses];

  const derived = new Map<string, string>();
  const isUsed = (name: string) => uses.some((use) => use.name === name);
  const canBeSet = ({ name }: VariableUse) => !isTaken(name) && (dotenv.has(name) || isUsed(name));
  const values = new Map([...dotenv].map(([name, value]) => [name, { value }]));
  for (const [name, { template, uses: parts }] of [...envFiles.templates].reverse()) {
    if (!isUsed(name) || !parts.some(canBeSet) || expandDerived(template, values).value !== dotenv.get(name)) continue;
    derived.set(name, template);
    uses.push(...parts.filter(canBeSet).map((use) => ({ ...use, required: false })));
  }

  const kept = [...dotenv].filter(([name]) => isUsed(name) || !(STEERING.test(name) || envFiles.templates.has(name)));
  return {
    source: { ...passed.project, variables: uses, dotenv: new Map(kept) },
    derived: new Map([...derived].reverse()),
    withoutValues: (attachments) =>
      [
        ...new Map([...attachments, ...passed.packed, ...included.packed].map((file) => [file.path, file])).values(),
      ].sort(byPath),
  };
}
