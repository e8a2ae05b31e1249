import { join } from 'node:path';
import { StowageError } from '../base/errors.ts';
import { readIfPresent, readRequired, statIfPresent } from '../base/files/read.ts';
import { parseYaml } from '../base/yaml/parse.ts';
import { readBuiltImages } from './built-images.ts';
import { readDependencies } from './dependencies.ts';
import { isArchive, listArchive } from './forms/archive.ts';
import {
  type Contents,
  DOCUMENT_NAMES,
  namesOf,
  type PackageFile,
  readDocument,
  sortContents,
} from './forms/documents.ts';
import { listFolder } from './forms/folder.ts';
import { IGNORE_FILE, type Rules, readIgnoreFile } from './forms/ignore-file.ts';
import { packageBudget } from './forms/limits.ts';
import { splitDocuments } from './forms/single-file.ts';
import { readMadeFrom } from './made-from.ts';
import { PROFILES_KEY, readMetadata, textsUnder } from './metadata.ts';
import { readOverrideFiles } from './override-files.ts';
import type { AppPackage } from './package.ts';
import { readDefaults, readMetadataValues } from './parameters/defaults.ts';
import { readOptional } from './parameters/optional.ts';
import { settable } from './parameters/values.ts';
import { readSensitive } from './sensitive.ts';

/**
 * Reads a package in any form, without what its `.dockerappignore` lists. The Compose file is left as text, since it has
 * meaning only with values.
 */
export const loadPackage = (path: string): Promise<AppPackage> => load(path, readIgnoreFile);

/** The package with what its `.dockerappignore` lists, for a copy that must lose nothing. */
export const withListedFiles = async (app: AppPackage): Promise<AppPackage> =>
  app.ignoreFile?.listed.length ? load(app.path) : app;

async function load(path: string, readRules?: typeof readIgnoreFile): Promise<AppPackage> {
  const stats = statIfPresent(path);
  if (!stats) throw new StowageError(`cannot read ${path}: no such file or folder`, { code: 'not-found' });
  const rulesIn = (bytes: Buffer | undefined) => bytes && readRules?.(bytes, join(path, IGNORE_FILE));
  if (stats.isDirectory()) {
    const rules = await rulesIn(readIfPresent(join(path, IGNORE_FILE)));
    return {
      ...packageOf(
        path,
        'folder',
        select(path, rules, (skips) => listFolder(path, skips)),
      ),
      folder: path,
    };
  }

  packageBudget(path)(stats.size);
  const bytes = readRequired(path);
  if (isArchive(bytes)) {
    const files = await listArchive(path, bytes);
    const rules = await rulesIn(files.find((file) => file.path === IGNORE_FILE)?.read());
    return packageOf(
      path,
      'archive',
      select(path, rules, () => files),
    );
  }
  const documents = splitDocuments(readDocument(path, { size: bytes.length, read: () => bytes }));
  return packageOf(path, 'single-file', { documents, attachments: [] });
}

/** The documents, whatever the rules say, and the attachments that they do not list. */
function select(
  root: string,
  rules: Rules | undefined,
  list: (skips?: (path: string) => boolean) => readonly PackageFile[],
): Contents & Pick<AppPackage, 'ignoreFile'> {
  if (!rules) return sortContents(root, list());
  const listed: string[] = [];
  const leavesOut = (file: Pick<PackageFile, 'path' | 'linksTo'>) => {
    const isListed = namesOf(file).some((name) => rules(name) === 'ignored');
    if (isListed) listed.push(file.path);
    return isListed;
  };
  const { documents, attachments } = sortContents(
    root,
    list((path) => !DOCUMENT_NAMES.includes(path) && leavesOut({ path })),
  );
  return { documents, attachments: attachments.filter((file) => !leavesOut(file)), ignoreFile: { rules, listed } };
}

export function packageOf(path: string, form: AppPackage['form'], contents: Contents): AppPackage {
  const metadataTree = parseYaml(contents.documents.metadata);
  const metadata = readMetadata(metadataTree);
  const metadataValues = readMetadataValues(metadataTree);
  const parameters = readDefaults(parseYaml(contents.documents.parameters));
  // Metadata outranks a default of the same name. Settling that here makes a bundle's defaults agree with `render`.
  for (const [name, value] of metadataValues) if (parameters.has(name)) parameters.set(name, value);
  const optional = readOptional(metadataTree, parameters);
  for (const name of optional.keys()) parameters.delete(name);
  return {
    path,
    form,
    ...contents,
    metadata,
    madeFrom: readMadeFrom(metadataTree),
    builtImages: readBuiltImages(metadataTree),
    dependencies: readDependencies(metadataTree, settable({ parameters, optional })),
    parameters,
    optional,
    overrideFiles: readOverrideFiles(metadataTree, path, contents),
    defaultProfiles: textsUnder(metadataTree, PROFILES_KEY).map(({ text }) => text),
    sensitive: readSensitive(metadataTree, settable({ parameters, optional })),
    metadataValues,
  };
}
