import { StowageError } from '../../base/errors.ts';
import { readRequired, statIfPresent } from '../../base/files/read.ts';
import { byPath, fileInMemory, type TreeFile } from '../../base/files/tree.ts';
import { decodeText } from '../../base/text/decode.ts';
import { MAX_YAML_CHARACTERS } from '../../base/yaml/limits.ts';
import type { SourceText } from '../../base/yaml/tree.ts';

/** The three documents that every form of package holds. */
export interface Documents<Text = SourceText> {
  readonly metadata: Text;
  readonly compose: Text;
  readonly parameters: Text;
}

export interface PackageFile extends TreeFile {
  /** For a link, or a file below one: the path in the package at which the content really is. */
  readonly linksTo?: string;
}

/** What is said of a file holds for a link to it too. */
export const namesOf = ({ path, linksTo }: Pick<PackageFile, 'path' | 'linksTo'>) =>
  linksTo ? [path, linksTo] : [path];

export interface Contents {
  readonly documents: Documents;
  /** Sorted by path. */
  readonly attachments: readonly PackageFile[];
}

/** The names that each document may have, without `.yml` or `.yaml`. The first is the one that is written. */
const STEMS = {
  metadata: ['metadata'],
  compose: ['docker-compose', 'compose'],
  parameters: ['parameters', 'settings'],
} as const;

const spellings = (stem: string) => [`${stem}.yml`, `${stem}.yaml`];

export const METADATA_NAMES = STEMS.metadata.flatMap(spellings);

export const DOCUMENT_NAMES = Object.values(STEMS).flat().flatMap(spellings);

/** Whether a file of this name would be taken for a document, or be at odds with one, in a package that we wrote. */
export const isReservedName = (path: string) =>
  Object.values(STEMS).some(([stem]) => spellings(stem).includes(path.toLowerCase()));

export const textsOf = ({ metadata, compose, parameters }: Documents): Documents<string> => ({
  metadata: metadata.text,
  compose: compose.text,
  parameters: parameters.text,
});

/** A package in folder form, sorted by path. */
export function folderFiles(texts: Documents<string>, attachments: readonly TreeFile[]): TreeFile[] {
  const roles = ['metadata', 'compose', 'parameters'] as const;
  return [...roles.map((role) => fileInMemory(`${STEMS[role][0]}.yml`, texts[role])), ...attachments].sort(byPath);
}

/** Tells the documents of a folder or an archive from its attachments. */
export function sortContents(root: string, files: readonly PackageFile[]): Contents {
  const rest = new Map(files.map((file) => [file.path, file]));
  const take = (stems: readonly string[]): SourceText | undefined => {
    for (const stem of stems) {
      const [file, twin] = spellings(stem).flatMap((name) => rest.get(name) ?? []);
      if (!file) continue;
      if (twin) {
        const hint = 'Remove one of them.';
        throw new StowageError(`both ${file.path} and ${twin.path} are here`, { place: { file: root }, hint });
      }
      rest.delete(file.path);
      return readDocument(`${root}/${file.path}`, file);
    }
    return undefined;
  };
  const documents = {
    metadata: take(STEMS.metadata) ?? missing(root, 'metadata.yml'),
    compose: take(STEMS.compose) ?? missing(root, 'docker-compose.yml'),
    parameters: take(STEMS.parameters) ?? { file: `${root}/parameters.yml`, text: '' },
  };
  return { documents, attachments: [...rest.values()].sort(byPath) };
}

export function readDocument(file: string, { size, read }: Pick<TreeFile, 'size' | 'read'>): SourceText {
  if (size > MAX_YAML_CHARACTERS) {
    const message = `the file is larger than the limit of ${MAX_YAML_CHARACTERS / 2 ** 20} MiB for YAML`;
    throw new StowageError(message, { place: { file } });
  }
  return { file, text: decodeText(read(), file) };
}

export function readTextFile(file: string): SourceText {
  return readDocument(file, { size: statIfPresent(file)?.size ?? 0, read: () => readRequired(file) });
}

export function missing(root: string, name: string): never {
  throw new StowageError(`this is not an application package, as it has no ${name}`, {
    place: { file: root },
    hint: 'Create one with "docker-app init NAME".',
  });
}
