import type { Stats } from 'node:fs';
import { basename, dirname, isAbsolute, join } from 'node:path';
import type { Warn } from '../../base/errors.ts';
import { readRequired, statIfPresent } from '../../base/files/read.ts';
import type { SourceText } from '../../base/yaml/tree.ts';
import { parseDotenv } from '../../compose/dotenv.ts';
import { type Scan, scanCompose } from '../../compose/scan.ts';
import { EMPTY_SCOPE } from '../../compose/variables/substitute.ts';
import { readTextFile } from '../forms/documents.ts';

/** A Compose project on disk, from which a package is made. */
export interface SourceProject extends Scan {
  readonly compose: SourceText;
  readonly dotenv: ReadonlyMap<string, string>;
  /** Where on disk a path of the Compose file leads. */
  locate(path: string): string;
  /** Whether this is a secret's file, under whatever name. */
  isSecret(file: Stats): boolean;
}

/** In Compose's own order of preference. */
const USUAL_NAMES = ['compose.yaml', 'compose.yml', 'docker-compose.yml', 'docker-compose.yaml'];

export function findComposeFile(folder: string, warn: Warn): string | undefined {
  const [found, ...others] = USUAL_NAMES.map((name) => join(folder, name)).filter((file) => isFile(file));
  const override = found?.replace(/\.(ya?ml)$/, '.override.$1');
  for (const file of [...others, ...(override && isFile(override) ? [override] : [])]) {
    warn({ message: `only ${found} is packaged, and not ${basename(file)}`, hint: 'Choose with --compose-file.' });
  }
  return found;
}

const isFile = (path: string) => statIfPresent(path)?.isFile() ?? false;

export function readProject(composeFile: string, warn: Warn): SourceProject {
  const compose = readTextFile(composeFile);
  const locate = (path: string) => (isAbsolute(path) ? path : join(dirname(composeFile), path));
  const readFile = (path: string) => {
    const file = locate(path);
    return isFile(file) ? { file, bytes: readRequired(file) } : undefined;
  };
  const envFile = locate('.env');
  const entries = isFile(envFile) ? parseDotenv(readTextFile(envFile), { scope: { ...EMPTY_SCOPE, warn } }) : [];
  const dotenv = new Map([...entries].filter((entry): entry is [string, string] => entry[1] !== undefined));
  const variable = (name: string) => {
    const value = dotenv.get(name);
    return value === undefined ? undefined : { value };
  };
  const scan = scanCompose(compose, { readFile, variable, variableNames: [...dotenv.keys()] });

  const secrets = scan.files.flatMap(({ kind, path }) => (kind === 'secret' && statIfPresent(locate(path))) || []);
  const isSecret = (file: Stats) => secrets.some(({ dev, ino }) => dev === file.dev && ino === file.ino);
  const envStats = statIfPresent(envFile);
  if (envStats && isSecret(envStats)) {
    warn({ message: `${envFile} is a secret's file, so its values do not become defaults` });
    return { ...scan, compose, locate, isSecret, dotenv: new Map() };
  }
  return { ...scan, compose, locate, isSecret, dotenv };
}
