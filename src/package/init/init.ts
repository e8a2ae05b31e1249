import { userInfo } from 'node:os';
import type { Warn } from '../../base/errors.ts';
import { writeFileAtomic } from '../../base/files/atomic.ts';
import { writeFolderAtomic } from '../../base/files/tree.ts';
import { emitYaml } from '../../base/yaml/emit.ts';
import type { SourceText } from '../../base/yaml/tree.ts';
import { type Contents, folderFiles, textsOf } from '../forms/documents.ts';
import { joinDocuments } from '../forms/single-file.ts';
import { packageOf } from '../load.ts';
import { PROFILES_KEY } from '../metadata.ts';
import { OVERRIDES_KEY } from '../override-files.ts';
import { DERIVED_KEY, OPTIONAL_KEY } from '../parameters/optional.ts';
import { renderPackage } from '../render.ts';
import { chooseDefaults, type TextDefaults } from './defaults.ts';
import { newPackagePath, parseMaintainer } from './naming.ts';
import { gatherWithOverrides } from './overrides.ts';
import { readProject } from './project.ts';
import { reviewSecrets, warnOfUnpackedSecrets } from './secrets.ts';
import { type SelectionOptions, selectProject } from './selection.ts';
import { warnOfShellValues } from './surroundings.ts';
import { traceVariables } from './variables.ts';

interface InitOptions extends SelectionOptions {
  readonly description?: string;
  /** Each is `name` or `name:email`. */
  readonly maintainers?: readonly string[];
  readonly singleFile?: boolean;
  /** `false` when the caller itself says how to supply the secrets. */
  readonly explainSecrets?: boolean;
}

const EMPTY_COMPOSE = 'version: "3.6"\nservices: {}\n';

/** Creates a package, from a Compose project if there is one. Nothing is written unless the result renders. */
export async function initPackage(
  argument: string,
  options: InitOptions,
): Promise<{ path: string; attachments: string[] }> {
  const { name, path } = newPackagePath(argument, options.folder);
  const { documents, attachments } = await draftContents(path, metadataOf(name, options), options);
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

async function draftContents(path: string, metadata: object, options: InitOptions): Promise<Contents> {
  const { singleFile = false, explainSecrets = true, env = {}, warn } = options;
  const documentsOf = (compose: SourceText, keys: object, defaults: TextDefaults) => ({
    metadata: { file: path, text: emitYaml({ ...metadata, ...keys }) },
    compose,
    parameters: { file: path, text: emitYaml(new Map([...defaults].sort(([a], [b]) => (a < b ? -1 : 1)))) },
  });
  const empty = { documents: documentsOf({ file: path, text: EMPTY_COMPOSE }, {}, new Map()), attachments: [] };
  const selection = selectProject(options);
  if (!selection) return empty;

  const { metadataValues } = packageOf(path, 'folder', empty);
  const project = readProject(selection, warn);
  const { source, derived, withoutValues } = traceVariables(project, (name) => metadataValues.has(name), warn);
  const { compose, overridePaths, ...gathered } = gatherWithOverrides(source, singleFile, warn);
  const attachments = withoutValues(gathered.attachments);
  const names = [...new Set(source.variables.map(({ name }) => name))].sort();
  const contents = (defaults: TextDefaults): Contents => {
    const keys = Object.entries({
      [OVERRIDES_KEY]: overridePaths,
      [PROFILES_KEY]: source.profiles,
      [DERIVED_KEY]: derived,
      [OPTIONAL_KEY]: names.filter((name) => !defaults.has(name)),
    }).filter(([, items]) => [...items].length > 0);
    const plain = new Map([...defaults].filter(([name]) => !derived.has(name)));
    return { documents: documentsOf(compose, Object.fromEntries(keys), plain), attachments };
  };

  function render(defaults: TextDefaults, hear: Warn = () => {}) {
    // Errors are to name the project's files, as the package does not exist yet.
    const draft = packageOf(source.locate('.'), 'folder', contents(defaults));
    const overrideFiles = draft.overrideFiles.map((packed, index) => ({
      ...packed,
      file: source.overrides[index]?.file ?? packed.file,
    }));
    return renderPackage({ ...draft, overrideFiles }, { profiles: ['*'], allowMissing: true, warn: hear });
  }
  const defaults = await chooseDefaults(source, render, warn);
  warnOfShellValues(source, env, warn);
  const rendered = await render(defaults, warn);
  if (explainSecrets) warnOfUnpackedSecrets(source, rendered, warn);
  return contents(reviewSecrets(source, rendered, { attachments, defaults }, warn));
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
