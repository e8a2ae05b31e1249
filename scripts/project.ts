import { mkdir, mkdtemp, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { StowageError } from '../src/base/errors.ts';
import { BASE_IMAGE_PREFIX } from '../src/clients/base-images/names.ts';

export const ROOT = join(import.meta.dirname, '..');
export const CACHE = join(ROOT, 'dist/cache');

/** Every standalone executable, with its entry point. */
export const EXECUTABLES: ReadonlyMap<string, string> = new Map([
  ['docker-app', 'src/cli/app/main.ts'],
  ['docker-template', 'src/cli/template/main.ts'],
  ['interpolator', 'interpolator/main.ts'],
  ['cnab-run', 'invocation/main.ts'],
]);

const HOST = /[a-z\d]+(?:[.-]+[a-z\d]+)*:\d+/.source;
const COMPONENT = /[a-z\d]+(?:(?:\.|__?|-+)[a-z\d]+)*/.source;
const PREFIX = new RegExp(`^(?:${HOST}|${COMPONENT})(?:/${COMPONENT})*$`);

/** What the base images' names start with. */
export function imagePrefix(registry = process.env.REGISTRY): string {
  const prefix = (registry || BASE_IMAGE_PREFIX).replace(/\/$/, '');
  if (PREFIX.test(prefix)) return prefix;
  throw new StowageError(`REGISTRY must be the start of an image name, got "${registry}"`, {
    hint: 'Write it in lower case with no scheme or tag, as in registry.example.com/team.',
  });
}

/** The names given on the command line, or all of them when none is. */
export function chosen(known: readonly string[], names = process.argv.slice(2)): readonly string[] {
  const unknown = names.find((name) => !known.includes(name));
  if (unknown === undefined) return names.length > 0 ? names : known;
  throw new StowageError(`cannot build "${unknown}"`, { hint: `Choose from ${known.join(', ')}.` });
}

/** Lends a private folder on the same file system as `dist/`, so that finished files can be renamed into place. */
export async function withWorkFolder<T>(use: (folder: string) => Promise<T>): Promise<T> {
  await mkdir(CACHE, { recursive: true });
  const folder = await mkdtemp(join(CACHE, 'work-'));
  try {
    return await use(folder);
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}
