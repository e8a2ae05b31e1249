// The steps that add, remove and update share.
import { resolve } from 'node:path';
import { StowageError } from '../../base/errors.ts';
import { isObject } from '../../base/json/value.ts';
import { slug } from '../../base/text/slug.ts';
import { toBytes } from '../../templating/gotemplate/bytes.ts';
import type { ConfiguredService } from '../../templating/interpolate/context.ts';
import { assemble, type ProjectIdentity, type ServiceOutput } from '../scaffolding/assemble.ts';
import { composeFilesOf } from '../scaffolding/compose/root.ts';
import { COMPOSE_FILE, RECORD_FILE } from '../scaffolding/names.ts';
import { newPassword, passwordFiles } from '../scaffolding/passwords.ts';
import { type ProjectRecord, recordText } from '../scaffolding/record.ts';
import type { SecretAnswers } from '../scaffolding/secret-answers.ts';
import { entryOf, readEntry } from '../scaffolding/tree.ts';
import { applyChanges, type Change, diffOf, type FileChange, listChanges } from './changes.ts';
import { type ComposePlan, dataOf, planCompose } from './plan-compose.ts';
import { planFiles } from './plan-files.ts';
import type { OwnProject } from './project.ts';

export interface ChangeOptions {
  /** The project's folder. The default is the working folder. */
  readonly path?: string;
  /** Give the changes, and make none. */
  readonly dryRun?: boolean;
  /** `false` runs the templates' images without a network. */
  readonly network?: boolean;
}

export interface ChangeResult {
  /** An absolute path. */
  readonly folder: string;
  /** The project's record is not among them. A `conflict` has markers, or is the template's version of a file beside it. */
  readonly files: readonly FileChange[];
  /** With `dryRun`: the changes as a unified diff. */
  readonly diff?: string;
}

export const keysUnder = (text: string, section: string): string[] => {
  const entries = dataOf(text)[section];
  return isObject(entries) ? Object.keys(entries) : [];
};

/** The services that the owner wrote, as a template sees them in `.Services`. */
export function ownServices(
  { serviceKeys, record }: OwnProject,
  outputs: readonly ServiceOutput[],
): ConfiguredService[] {
  const generated = keysUnder(composeFilesOf(outputs, '').get(COMPOSE_FILE) ?? '', 'services');
  const names = (record?.services ?? []).flatMap(({ name }) => [name, slug(name)]);
  return serviceKeys
    .filter((key) => ![...generated, ...names].includes(key))
    .map((name) => ({ serviceId: '', name, parameters: {} }));
}

interface Generations extends Omit<ComposePlan, 'base' | 'theirs'> {
  readonly before: ProjectIdentity & { readonly outputs: readonly ServiceOutput[] };
  readonly after: ProjectIdentity & { readonly outputs: readonly ServiceOutput[] };
  readonly secrets: SecretAnswers;
}

export function planChanges(project: OwnProject, { before, after, secrets, ...rules }: Generations): Change[] {
  const [base, theirs] = [assemble(before, before.outputs), assemble(after, after.outputs)];
  return [
    ...planFiles(project.folder, { base: base.files, theirs: theirs.files }, secrets, rules.warn),
    ...planCompose(project, { ...rules, base: base.roots, theirs: theirs.roots }),
  ];
}

/** Only for a secret that the project does not have yet. A clone lacks the files of the others, and must not get new ones. */
export function planPasswords({ folder, composeFile }: OwnProject, output: ServiceOutput): Change[] {
  const known = keysUnder(readEntry(folder, composeFile)?.read?.().toString() ?? '', 'secrets');
  return [...passwordFiles(output)]
    .filter(([key, path]) => !known.includes(key) && !readEntry(folder, toBytes(path)))
    .map(([, path]) => ({ path: toBytes(path), after: newPassword(), isPassword: true }));
}

export const digestsOf = (passwords: readonly Change[]): Record<string, string> =>
  Object.fromEntries(passwords.map(({ path, after }) => [path, after?.digest ?? '']));

/** Throws if what would be written depends on an answer that is not known. `trial` is the plan under other values for them. */
export function checkIndependent(
  changes: readonly Change[],
  trial: readonly Change[],
  unknown: readonly string[],
): void {
  const isAlike = ({ path, after }: Change) =>
    trial.some((other) => other.path === path && other.after?.digest === after?.digest);
  if (changes.every(isAlike)) return;
  throw new StowageError(
    `this needs the value of ${unknown.join(', ')}, which looks like a password and so is not recorded`,
    {
      code: 'invalid-value',
      hint: `Give it with --set ${unknown[0]}=VALUE.`,
    },
  );
}

interface Outcome {
  readonly changes: readonly Change[];
  readonly record: ProjectRecord;
  readonly secrets: SecretAnswers;
}

export function conclude({ folder }: OwnProject, { changes, record, secrets }: Outcome, dryRun = false): ChangeResult {
  const result = { folder: resolve(folder), files: listChanges(changes) };
  if (dryRun) return { ...result, diff: diffOf(changes, secrets.values()) };
  const before = readEntry(folder, RECORD_FILE);
  const after = record.services.length > 0 ? entryOf(recordText(record), before) : undefined;
  const all = before?.digest === after?.digest ? changes : [...changes, { path: RECORD_FILE, before, after }];
  if (all.length > 0) applyChanges(folder, all);
  return result;
}
