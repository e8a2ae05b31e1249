import { StowageError } from '../base/errors.ts';
import { readRequired, statIfPresent } from '../base/files/read.ts';
import { parseYaml } from '../base/yaml/parse.ts';
import { isArchive, listArchive } from './forms/archive.ts';
import { type Contents, readDocument, sortContents } from './forms/documents.ts';
import { listFolder } from './forms/folder.ts';
import { packageBudget } from './forms/limits.ts';
import { splitDocuments } from './forms/single-file.ts';
import { readMetadata } from './metadata.ts';
import type { AppPackage } from './package.ts';
import { readDefaults, readMetadataValues } from './parameters/defaults.ts';
import { readSensitive } from './sensitive.ts';

/** Reads a package in any form. The Compose file is left as text, since it has meaning only with values. */
export async function loadPackage(path: string): Promise<AppPackage> {
  const stats = statIfPresent(path);
  if (!stats) throw new StowageError(`cannot read ${path}: no such file or folder`, { code: 'not-found' });
  if (stats.isDirectory()) return packageOf(path, 'folder', sortContents(path, listFolder(path)));

  packageBudget(path)(stats.size);
  const bytes = readRequired(path);
  if (isArchive(bytes)) return packageOf(path, 'archive', sortContents(path, await listArchive(path, bytes)));
  const documents = splitDocuments(readDocument(path, { size: bytes.length, read: () => bytes }));
  return packageOf(path, 'single-file', { documents, attachments: [] });
}

export function packageOf(path: string, form: AppPackage['form'], contents: Contents): AppPackage {
  const metadataTree = parseYaml(contents.documents.metadata);
  const metadata = readMetadata(metadataTree);
  const metadataValues = readMetadataValues(metadataTree);
  const parameters = readDefaults(parseYaml(contents.documents.parameters));
  // Metadata outranks a default of the same name. Settling that here makes a bundle's defaults agree with `render`.
  for (const [name, value] of metadataValues) if (parameters.has(name)) parameters.set(name, value);
  const sensitive = readSensitive(metadataTree, parameters);
  return { path, form, ...contents, metadata, parameters, sensitive, metadataValues };
}
