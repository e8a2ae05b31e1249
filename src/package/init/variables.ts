// How the variables of a project's `.env` come to reach, as parameters, every place that they did.
import { resolve } from 'node:path';
import type { Warn } from '../../base/errors.ts';
import { fileInMemory, type TreeFile } from '../../base/files/tree.ts';
import { parseDotenv } from '../../compose/dotenv.ts';
import type { VariableUse } from '../../compose/scan.ts';
import { withDefaults } from '../../compose/variables/substitute.ts';
import { readTextFile } from '../forms/documents.ts';
import { expandDerived } from '../parameters/values.ts';
import { BLANK_SCOPE, passingThrough } from './dotenv.ts';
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
  const isParameter = (name: string, value: string) => dotenv.get(name) === value && !isTaken(name);
  const uses = project.variables.filter(({ name }) => !isTaken(name));

  const replacements = new Map<string, string>();
  for (const file of envFiles.files) {
    const readers = project.files.filter(({ path }) => resolve(project.locate(path)) === resolve(file));
    const [reader] = readers.filter(({ kind }) => kind === 'env_file');
    if (!reader) continue;
    if (readers.some(({ kind, raw }) => kind !== 'env_file' || raw)) {
      warn({
        message: `${reader.path} is also used as it stands, so no parameter changes the values that it gives`,
        place: reader.place,
        hint: 'List the names under "environment" as well.',
      });
      continue;
    }
    // A service reads the file anew, and the project's variables then outrank its earlier lines.
    const entries = parseDotenv(readTextFile(file), { scope: withDefaults(BLANK_SCOPE, dotenv) });
    replacements.set(reader.path, passingThrough(entries, isParameter));
    const { place } = readers.find(({ forService }) => forService) ?? {};
    for (const [name, value] of entries) {
      if (place && value !== undefined && isParameter(name, value)) uses.push({ name, required: false, place });
    }
  }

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
    source: { ...project, variables: uses, dotenv: new Map(kept) },
    derived: new Map([...derived].reverse()),
    withoutValues: (attachments) =>
      attachments.map((file) => {
        const text = replacements.get(file.path) ?? replacements.get(file.path.replaceAll('parent/', '../'));
        return text === undefined ? file : fileInMemory(file.path, text);
      }),
  };
}
