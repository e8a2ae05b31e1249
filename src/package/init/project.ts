import type { Stats } from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';
import type { Warn } from '../../base/errors.ts';
import { readRequired, statIfPresent } from '../../base/files/read.ts';
import type { SourceText } from '../../base/yaml/tree.ts';
import { type Scan, scanCompose } from '../../compose/scan.ts';
import { readTextFile } from '../forms/documents.ts';
import { type Dotenv, NO_DOTENV } from './dotenv.ts';
import { isFile, type Selection, selectFile } from './selection.ts';
import { suppliedByCompose } from './surroundings.ts';

/** A Compose project on disk, from which a package is made. */
export interface SourceProject extends Scan {
  readonly compose: SourceText;
  /** The files that are merged over it. What they use is part of the scan. */
  readonly overrides: readonly SourceText[];
  readonly profiles: readonly string[];
  /** The variables that have a value. */
  readonly dotenv: ReadonlyMap<string, string>;
  readonly envFiles: Dotenv;
  /** Where on disk a path of the Compose file leads. */
  locate(path: string): string;
  /** Whether this is a secret's file, under whatever name. */
  isSecret(file: Stats): boolean;
}

/** A path stands for that Compose file alone, with the `.env` beside it. */
export function readProject(from: Selection | string, warn: Warn): SourceProject {
  const selection = typeof from === 'string' ? selectFile(from, warn) : from;
  const { main, profiles } = selection;
  const compose = readTextFile(main);
  const overrides = selection.overrides.map(readTextFile);
  const locate = (path: string) => (isAbsolute(path) ? path : join(dirname(main), path));
  const readFile = (path: string) => {
    const file = locate(path);
    return isFile(file) ? { file, bytes: readRequired(file) } : undefined;
  };
  const scanWith = (values: ReadonlyMap<string, string>) => {
    const variable = (name: string) => {
      const value = values.get(name);
      return value === undefined ? undefined : { value };
    };
    const variables = { variable, variableNames: [...values.keys()], isOptional: () => true };
    return scanCompose(compose, { ...variables, readFile, overlays: overrides, activeProfiles: profiles });
  };
  const supplied = suppliedByCompose([compose, ...overrides], selection.dotenv.values, scanWith);
  const dotenv = new Map([...supplied, ...selection.dotenv.values]);
  const scan = scanWith(dotenv);

  const secrets = scan.files.flatMap(({ kind, path }) => (kind === 'secret' && statIfPresent(locate(path))) || []);
  const isSecret = (file: Stats) => secrets.some(({ dev, ino }) => dev === file.dev && ino === file.ino);
  const project = { ...scan, compose, overrides, profiles, locate, isSecret };
  for (const file of selection.dotenv.files) {
    const stats = statIfPresent(file);
    if (!stats || !isSecret(stats)) continue;
    warn({ message: `${file} is a secret's file, so its values do not become defaults` });
    return { ...project, dotenv: supplied, envFiles: NO_DOTENV };
  }
  return { ...project, dotenv, envFiles: selection.dotenv };
}
