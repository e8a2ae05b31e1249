// Which files and profiles make up a project, by the rules of `docker compose`.
import { basename, delimiter, dirname, isAbsolute, join, resolve } from 'node:path';
import { StowageError, type Warn } from '../../base/errors.ts';
import { statIfPresent } from '../../base/files/read.ts';
import { parseProfiles } from '../render.ts';
import { type Dotenv, readDotenv } from './dotenv.ts';

export interface SelectionOptions {
  /** Where to create the package, and to look for a Compose file. */
  readonly folder: string;
  /** With several, each is merged over those before it. */
  readonly composeFile?: string | readonly string[];
  /** They are read instead of `.env`. Later ones win. */
  readonly envFiles?: readonly string[];
  readonly profiles?: readonly string[];
  /** The shell's variables. Only those that steer Compose itself count. */
  readonly env?: Readonly<Record<string, string | undefined>>;
  readonly warn: Warn;
}

export interface Selection {
  readonly main: string;
  readonly overrides: readonly string[];
  readonly profiles: readonly string[];
  readonly dotenv: Dotenv;
}

/** Each in Compose's own order of preference. */
export const USUAL_NAMES = ['compose.yaml', 'compose.yml', 'docker-compose.yml', 'docker-compose.yaml'];
export const OVERRIDE_NAMES = ['compose', 'docker-compose'].flatMap((stem) => [
  `${stem}.override.yml`,
  `${stem}.override.yaml`,
]);

export const isFile = (path: string) => statIfPresent(path)?.isFile() ?? false;

/** Nothing if there is no Compose file. */
export function selectProject(options: SelectionOptions): Selection | undefined {
  const { folder, env = {}, warn } = options;
  const locate = (path: string) => (isAbsolute(path) ? path : join(folder, path));
  const given = [options.composeFile ?? []].flat();
  const named = options.envFiles ?? env.COMPOSE_ENV_FILES?.split(',').filter(Boolean).map(locate) ?? [];
  const usesDotenv = !/^(1|t|true)$/i.test(env.COMPOSE_DISABLE_ENV_FILE ?? '');
  const envFilesIn = (...folders: string[]) =>
    named.length > 0 || !usesDotenv ? named : folders.map((each) => join(each, '.env')).filter(isFile);
  const setting = (name: string, { values }: Dotenv) => env[name] ?? values.get(name);

  function listedFiles(): string[] | undefined {
    const dotenv = readDotenv(envFilesIn(folder), () => {});
    const list = setting('COMPOSE_FILE', dotenv);
    const files = list ? list.split(setting('COMPOSE_PATH_SEPARATOR', dotenv) || delimiter).map(locate) : undefined;
    const missing = files?.find((file) => !isFile(file));
    if (missing === undefined) return files;
    throw new StowageError(`COMPOSE_FILE names ${missing}, which is not a file`, {
      code: 'not-found',
      hint: `Correct it in ${env.COMPOSE_FILE ? 'your shell' : 'the env file'}, or choose with --compose-file.`,
    });
  }

  const [main, ...overrides] = given.length > 0 ? given : (listedFiles() ?? usualFiles(folder, warn));
  if (main === undefined) return undefined;
  // An `.env` that leads to another folder outranks the one there.
  const isElsewhere = given.length === 0 && resolve(dirname(main)) !== resolve(folder);
  const dotenv = readDotenv(envFilesIn(dirname(main), ...(isElsewhere ? [folder] : [])), warn);
  const profiles = parseProfiles(options.profiles?.join(',') ?? setting('COMPOSE_PROFILES', dotenv));
  return { main, overrides, profiles, dotenv };
}

export function selectFile(main: string, warn: Warn): Selection {
  const dotenv = readDotenv([join(dirname(main), '.env')].filter(isFile), warn);
  return { main, overrides: [], profiles: [], dotenv };
}

function usualFiles(folder: string, warn: Warn): string[] {
  const first = (names: readonly string[]) => {
    const [found, ...others] = names.map((name) => join(folder, name)).filter(isFile);
    for (const file of others) {
      warn({ message: `only ${found} is packaged, and not ${basename(file)}`, hint: 'Choose with --compose-file.' });
    }
    return found ? [found] : [];
  };
  const main = first(USUAL_NAMES);
  return main.length > 0 ? [...main, ...first(OVERRIDE_NAMES)] : [];
}
