// A project's `.env` that its services read too. They are to read the parameters that its values have become.
import { resolve } from 'node:path';
import type { Place, Problem, Warn } from '../../base/errors.ts';
import { fileInMemory, type TreeFile } from '../../base/files/tree.ts';
import type { SourceText } from '../../base/yaml/tree.ts';
import { parseDotenv } from '../../compose/dotenv.ts';
import type { FileUse, VariableUse } from '../../compose/scan.ts';
import { withDefaults } from '../../compose/variables/substitute.ts';
import { readTextFile } from '../forms/documents.ts';
import { NAMES_ONLY_HEADING } from '../parameters/optional.ts';
import { BLANK_SCOPE } from './dotenv.ts';
import type { SourceProject } from './project.ts';

type Entries = ReadonlyMap<string, string | undefined>;

/** For services to read, where the file itself is needed with its values. It goes before the file's name. */
const COPY_PREFIX = 'names';

/** Gives the project with the paths that had to change, the parameters that its services now read, and the files to pack. */
export function passEnvFilesThrough(original: SourceProject, isTaken: (name: string) => boolean, warn: Warn) {
  const { dotenv, envFiles, files, locate } = original;
  const isParameter = (name: string, value?: string) =>
    value !== undefined && dotenv.get(name) === value && !isTaken(name);
  const packed: TreeFile[] = [];
  const uses: VariableUse[] = [];
  const redirected: FileUse[] = [];

  for (const file of envFiles.files) {
    const readers = files.filter(({ path }) => resolve(locate(path)) === resolve(file));
    const [reader] = readers.filter(({ kind }) => kind === 'env_file');
    if (!reader) continue;
    // A service reads the file anew, and the project's variables then outrank its earlier lines.
    const raw = readers.some((use) => use.raw);
    const entries = parseDotenv(readTextFile(file), { scope: withDefaults(BLANK_SCOPE, dotenv) });
    const rawEntries: Entries = raw ? parseDotenv(readTextFile(file), { raw }) : entries;
    const readsAlike = [...rawEntries].every(
      ([name, value]) => entries.get(name) === value && isParameter(name, value),
    );
    const verbatim = readers.filter((use) => use.kind !== 'env_file' || (use.raw && !readsAlike));
    const services = readers.filter((use) => use.forService && !verbatim.includes(use));

    let path = reader.path.replaceAll('../', 'parent/');
    let served = services;
    if (verbatim[0]) {
      served = reader.inside ? services.filter((use) => canRedirect(original, use)) : [];
      path = copyOf(path);
      redirected.push(...served);
      const { place } = services.find((use) => !served.includes(use)) ?? verbatim[0];
      warn(usedAsItStands(reader.path, place));
      if (served.length === 0) continue;
    }
    packed.push(fileInMemory(path, namesOnly(entries, isParameter)));
    const { place } = served[0] ?? {};
    for (const [name, value] of entries)
      if (place && isParameter(name, value)) uses.push({ name, required: false, place });
  }

  const [compose, overrides] = [original.compose, original.overrides];
  const redirect = (source: SourceText) => withCopies(source, redirected);
  return { project: { ...original, compose: redirect(compose), overrides: overrides.map(redirect) }, uses, packed };
}

export const usedAsItStands = (path: string, place: Place): Problem => ({
  message: `${path} is used as it stands here, so no parameter changes its values`,
  place,
  hint: 'To change them there, edit the file in the package.',
});

/** The same entries, in which each that is a parameter takes the parameter's value. */
function namesOnly(entries: Entries, isParameter: (name: string, value: string) => boolean): string {
  const quoted = (value: string) => `"${value.replace(/["\\$]/g, '\\$&')}"`;
  const lines = [...entries].map(([name, value]) =>
    value === undefined || isParameter(name, value) ? name : `${name}=${quoted(value)}`,
  );
  return [NAMES_ONLY_HEADING, ...lines, ''].join('\n');
}

const copyOf = (path: string) => path.replace(/\.?([^/]+)$/, `${COPY_PREFIX}.$1`);

function canRedirect({ compose, overrides }: SourceProject, use: FileUse): boolean {
  return [compose, ...overrides].some((source) => offsetOf(source, use) !== undefined);
}

/** Where this file spells the path out, if it does. */
function offsetOf({ file, text }: SourceText, { path, place }: FileUse): number | undefined {
  if (place.file !== file) return undefined;
  const start = offsetAt(text, place);
  const [lead] = /^(?:\{?\s*path:\s*)?["']?(?:\.\/)?/.exec(text.slice(start)) ?? [''];
  return text.startsWith(path, start + lead.length) ? start + lead.length : undefined;
}

const offsetAt = (text: string, { line = 1, column = 1 }: Place) =>
  text.split('\n', line - 1).reduce((sum, each) => sum + each.length + 1, column - 1);

function withCopies(source: SourceText, uses: readonly FileUse[]): SourceText {
  const paths = new Map(uses.map((use) => [offsetOf(source, use) ?? -1, use.path]));
  let { text } = source;
  for (const [offset, path] of [...paths].filter(([offset]) => offset >= 0).sort(([a], [b]) => b - a)) {
    text = text.slice(0, offset) + copyOf(path) + text.slice(offset + path.length);
  }
  return { ...source, text };
}
