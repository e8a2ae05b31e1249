import { userInfo } from 'node:os';
import type { Warn } from '../../base/errors.ts';
import { writeFileAtomic } from '../../base/files/atomic.ts';
import { writeFolderAtomic } from '../../base/files/tree.ts';
import { emitYaml } from '../../base/yaml/emit.ts';
import { type Contents, folderFiles, textsOf } from '../forms/documents.ts';
import { joinDocuments } from '../forms/single-file.ts';
import { packageOf } from '../load.ts';
import { renderPackage } from '../render.ts';
import { gatherAttachments } from './attachments.ts';
import { chooseDefaults, type TextDefaults } from './defaults.ts';
import { newPackagePath, parseMaintainer } from './naming.ts';
import { findComposeFile, readProject } from './project.ts';
import { reviewSecrets, warnOfUnpackedSecrets } from './secrets.ts';

interface InitOptions {
  /** Where to create the package, and to look for a Compose file. */
  readonly folder: string;
  readonly composeFile?: string;
  readonly description?: string;
  /** Each is `name` or `name:email`. */
  readonly maintainers?: readonly string[];
  readonly singleFile?: boolean;
  /** `false` when the caller itself says how to supply the secrets. */
  readonly explainSecrets?: boolean;
  readonly warn: Warn;
}

const EMPTY_COMPOSE = 'version: "3.6"\nservices: {}\n';

/** Creates a package, from a Compose project if there is one. Nothing is written unless the result renders. */
export async function initPackage(
  argument: string,
  options: InitOptions,
): Promise<{ path: string; attachments: string[] }> {
  const { name, path } = newPackagePath(argument, options.folder);
  const { documents, attachments } = await draftContents(path, metadataText(name, options), options);
  const texts = textsOf(documents);
  if (options.singleFile) {
    const spaced = (text: string) => (keepsBlankLines(text) ? text : text.replace(/\n?$/, '\n\n'));
    await writeFileAtomic(
      path,
      joinDocuments({ ...texts, metadata: spaced(texts.metadata), compose: spaced(texts.compose) }),
    );
  } else await writeFolderAtomic(path, folderFiles(texts, attachments));
  return { path, attachments: attachments.map((file) => file.path) };
}

/** After `|+` a blank line would become part of the value. */
const keepsBlankLines = (text: string) => /[|>]\d?\+/.test(text);

async function draftContents(path: string, metadata: string, options: InitOptions): Promise<Contents> {
  const { folder, singleFile = false, explainSecrets = true, warn } = options;
  const composeFile = options.composeFile ?? findComposeFile(folder, warn);
  const source = composeFile === undefined ? undefined : readProject(composeFile, warn);
  const { compose, attachments } = source
    ? gatherAttachments(source, singleFile, warn)
    : { compose: { file: path, text: EMPTY_COMPOSE }, attachments: [] };
  const contents = (defaults: TextDefaults): Contents => {
    const parameters = emitYaml(new Map([...defaults].sort(([a], [b]) => (a < b ? -1 : 1))));
    const documents = {
      metadata: { file: path, text: metadata },
      compose,
      parameters: { file: path, text: parameters },
    };
    return { documents, attachments };
  };
  if (!source) return contents(new Map());

  // Errors are to name the project's files, as the package does not exist yet.
  const draft = (defaults: TextDefaults) => packageOf(source.locate('.'), 'folder', contents(defaults));
  const render = (defaults: TextDefaults, hear: Warn = () => {}) =>
    renderPackage(draft(defaults), { profiles: ['*'], allowMissing: true, warn: hear });
  const { metadataValues } = draft(new Map());
  const variables = source.variables.filter((use) => !metadataValues.has(use.name));
  const defaults = await chooseDefaults({ ...source, variables }, render, warn);
  const project = await render(defaults, warn);
  if (explainSecrets) warnOfUnpackedSecrets(source, project, warn);
  return contents(reviewSecrets(source, project, { attachments, defaults }, warn));
}

function metadataText(name: string, { description = '', maintainers = currentUser() }: InitOptions): string {
  return emitYaml({ version: '0.1.0', name, description, maintainers: maintainers.map(parseMaintainer) });
}

function currentUser(): string[] {
  try {
    return [userInfo().username];
  } catch {
    // In a container the user's id often has no name.
    return [];
  }
}
