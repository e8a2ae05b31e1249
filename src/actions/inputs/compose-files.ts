import { StowageError } from '../../base/errors.ts';
import { parseYaml } from '../../base/yaml/parse.ts';
import type { SourceText } from '../../base/yaml/tree.ts';
import type { GivenValue } from '../../cnab/action/parameters.ts';
import type { Bundle } from '../../cnab/bundle/bundle.ts';
import { PARAMETER_NAMES } from '../../cnab/bundle/well-known.ts';
import { readTextFile } from '../../package/forms/documents.ts';
import { decodeComposeFiles, encodeComposeFiles, MOST_KIB } from '../../package/installer/compose-files.ts';
import type { BaseHost } from '../host.ts';
import { parameterFor } from './per-action.ts';

type Values = ReadonlyMap<string, GivenValue>;

const [NAME] = PARAMETER_NAMES.composeFiles;

/** The parameter that holds the text of the override files. They replace those that are kept, all together. */
export function composeFilesChoice(
  { locate, reporter }: BaseHost,
  bundle: Bundle,
  paths: readonly string[] | undefined,
  kept: Values,
): [string, GivenValue][] {
  const earlier = chosenComposeFiles(kept).map(({ file }) => file);
  if (!paths) {
    if (earlier.length > 0) reporter.progress(`Merging ${earlier.join(', ')} as recorded earlier`);
    return [];
  }
  if (paths.length === 0 && earlier.length === 0) return [];
  const origin = '--compose-files';
  const name = parameterFor(bundle, [NAME], origin);
  const files = paths.map((path) => readTextFile(locate(path)));
  for (const file of files) parseYaml(file);
  const value = encodeComposeFiles(files);
  if (Buffer.byteLength(value) > MOST_KIB * 1024) {
    throw new StowageError(`the files of ${origin} are together larger than the limit of ${MOST_KIB} KiB`, {
      code: 'invalid-value',
      hint: 'Put them in the package, and list them under "override-files" in its metadata.',
    });
  }
  const dropped = earlier.filter((path) => !files.some(({ file }) => file === path));
  if (dropped.length > 0) reporter.progress(`No longer merging ${dropped.join(', ')}`);
  return [[name, { value, origin }]];
}

export const chosenComposeFiles = (values: Values): SourceText[] =>
  decodeComposeFiles(values.get(NAME)?.value?.toString());
