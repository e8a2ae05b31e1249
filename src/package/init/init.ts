import { userInfo } from 'node:os';
import { writeFileAtomic } from '../../base/files/atomic.ts';
import { writeFolderAtomic } from '../../base/files/tree.ts';
import { withKeys } from '../../base/yaml/edit.ts';
import { type Contents, type Documents, folderFiles, textsOf } from '../forms/documents.ts';
import { joinDocuments } from '../forms/single-file.ts';
import { MADE_FROM_KEY } from '../made-from.ts';
import { type DraftOptions, draftContents, emptyContents, gatherProject } from './draft.ts';
import { newPackagePath, parseMaintainer } from './naming.ts';
import { originOf } from './origin.ts';
import { readProject } from './project.ts';
import { type SelectionOptions, selectProject } from './selection.ts';

interface InitOptions extends SelectionOptions, DraftOptions {
  readonly description?: string;
  /** Each is `name` or `name:email`. */
  readonly maintainers?: readonly string[];
}

/** Creates a package, from a Compose project if there is one. Nothing is written unless the result renders. */
export async function initPackage(
  argument: string,
  options: InitOptions,
): Promise<{ path: string; attachments: string[] }> {
  const { name, path } = newPackagePath(argument, options.folder);
  const { documents, attachments } = await contentsOf(path, metadataOf(name, options), options);
  const texts = textsOf(documents);
  if (options.singleFile) await writeFileAtomic(path, singleFileOf(texts));
  else await writeFolderAtomic(path, folderFiles(texts, attachments));
  return { path, attachments: attachments.map((file) => file.path) };
}

export function singleFileOf(texts: Documents<string>): string {
  const spaced = (text: string) => (keepsBlankLines(text) ? text : text.replace(/\n*$/, '\n\n'));
  return joinDocuments({ ...texts, metadata: spaced(texts.metadata), compose: spaced(texts.compose) });
}

/** After `|+` a blank line would become part of the value. */
const keepsBlankLines = (text: string) => /[|>]\d?\+/.test(text);

async function contentsOf(path: string, metadata: object, options: InitOptions): Promise<Contents> {
  const blank = { path, metadata };
  const selection = selectProject(options);
  if (!selection) return emptyContents(blank);
  const gathered = gatherProject(blank, readProject(selection, options.warn), options);
  const { documents, attachments } = await draftContents(blank, gathered, options);
  const text = withKeys(documents.metadata.text, [[MADE_FROM_KEY, originOf(options.folder, selection, gathered)]]);
  return { documents: { ...documents, metadata: { file: path, text } }, attachments };
}

function metadataOf(name: string, { description = '', maintainers = currentUser() }: InitOptions) {
  return { version: '0.1.0', name, description, maintainers: maintainers.map(parseMaintainer) };
}

function currentUser(): string[] {
  try {
    return [userInfo().username];
  } catch {
    // In a container the user's id often has no name.
    return [];
  }
}
