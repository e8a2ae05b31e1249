// How a package remembers the project that it was made from, and tells what has changed on either side since.

import { dirname, join, relative, resolve, sep } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { sha256 } from '../../base/digest.ts';
import { type Problem, StowageError } from '../../base/errors.ts';
import type { TreeFile } from '../../base/files/tree.ts';
import { shellWord } from '../../base/text/shell.ts';
import { unlessRefused } from '../../compose/written.ts';
import { PACKAGE_EXTENSION } from '../locate.ts';
import type { MadeFrom } from '../made-from.ts';
import type { AppPackage } from '../package.ts';
import { type Gathered, gatherProject } from './draft.ts';
import { readProject } from './project.ts';
import { looksSecret } from './secrets.ts';
import { isFile, type Selection, selectProject } from './selection.ts';

export const COMPOSE_PART = 'docker-compose.yml';
export const DEFAULTS_PART = 'parameters.yml';

/** By the name that each part has at the top of a package's folder. */
export type Digests = ReadonlyMap<string, string>;

const ignore = () => {};
const short = (text: string) => sha256(text).slice(0, 12);

export const partOf = ({ path }: TreeFile): string => path.replace(/\/.*/s, '');

export function digestsOf(compose: string, attachments: readonly TreeFile[]): Map<string, string> {
  const parts = new Map([[COMPOSE_PART, compose.trim()]]);
  for (const file of attachments) {
    // Git may check a file out with other line ends.
    const content = file.read().toString('latin1').replaceAll('\r\n', '\n');
    parts.set(partOf(file), `${parts.get(partOf(file)) ?? ''}${sha256(content)} ${file.path.normalize()}\n`);
  }
  return new Map([...parts].map(([name, text]) => [name, short(text)]));
}

export function digestsOfProject({ compose, attachments, source }: Gathered): Digests {
  const digests = digestsOf(compose.text, attachments);
  // A short password could be guessed from its digest.
  const values = [...source.envFiles.values].map(([name, value]) => (looksSecret(name, value) ? name : [name, value]));
  return values.length > 0 ? digests.set(DEFAULTS_PART, short(JSON.stringify(values))) : digests;
}

export const recordedDigests = (origin: MadeFrom | undefined): Digests =>
  new Map(origin?.digests.map((line) => [line.slice(line.indexOf(' ') + 1), line.slice(0, line.indexOf(' '))]));

/** The record for a package in the folder `home`. */
export function originOf(home: string, selection: Selection, gathered: Gathered): MadeFrom {
  const fromHome = (path: string) => relative(home, path).replaceAll(sep, '/') || '.';
  const filesOf = ({ main, overrides, dotenv }: Selection) => ({
    'compose-files': [main, ...overrides].map(fromHome),
    'env-files': dotenv.files.map(fromHome),
  });
  const usual = unlessRefused(() => selectProject({ folder: home, warn: ignore }));
  return {
    folder: fromHome(dirname(selection.main)),
    ...(!(usual && isDeepStrictEqual(filesOf(usual), filesOf(selection))) && filesOf(selection)),
    digests: [...digestsOfProject(gathered)].map(([name, digest]) => `${digest} ${name}`),
  };
}

/** The folder that holds a package. */
export const homeOf = ({ path }: AppPackage): string => join(path, '..');

/** The options that select the package's project again. */
export function selectionOf(app: AppPackage) {
  const folder = homeOf(app);
  const locate = (paths: readonly string[] = []) => paths.map((path) => join(folder, path));
  // An env file is seldom committed, so a clone may lack it.
  const envFiles = locate(app.madeFrom?.['env-files']).filter(isFile);
  const composeFile = locate(app.madeFrom?.['compose-files']);
  return { folder, composeFile, envFiles: envFiles.length > 0 ? envFiles : undefined };
}

/** Nothing if the package is as its project would give it, or has left its project behind. */
export function staleness(app: AppPackage): Problem | undefined {
  const name = shellWord(resolve(app.path).split(sep).at(-1)?.replace(PACKAGE_EXTENSION, '') ?? '');
  const where = resolve(homeOf(app)) === resolve() ? '' : ` in ${homeOf(app)}`;
  const hint = `Run "docker-app init ${name} --refresh"${where}, or give the project's folder instead.`;
  const stale = (reason: string) => ({ message: `${app.path} is older than its project: ${reason}`, hint });
  try {
    const options = selectionOf(app);
    const selection = options.composeFile.every(isFile) && selectProject({ ...options, warn: ignore });
    if (!selection) return undefined;
    const project = readProject(selection, ignore);
    const files = project.files.filter(({ kind, path }) => kind !== 'env_file' || isFile(project.locate(path)));
    const blank = { path: app.path, metadata: { name: app.metadata.name, version: app.metadata.version } };
    const singleFile = app.form === 'single-file';
    const now = digestsOfProject(gatherProject(blank, { ...project, files }, { singleFile, warn: ignore }));
    const recorded = recordedDigests(app.madeFrom);
    const changed = [...now].flatMap(([part, digest]) => (recorded.get(part) === digest ? [] : describePart(part)));
    return changed.length > 0 ? stale(`it lacks the changes to ${changed.join(', ')}`) : undefined;
  } catch (error) {
    if (error instanceof StowageError) return stale('that has changed, and can no longer be packed');
    throw error;
  }
}

export const describePart = (part: string): string =>
  part === COMPOSE_PART ? 'the Compose file' : part === DEFAULTS_PART ? 'the variables' : part;
