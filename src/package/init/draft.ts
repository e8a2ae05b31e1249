import type { Warn } from '../../base/errors.ts';
import { emitYaml } from '../../base/yaml/emit.ts';
import type { SourceText } from '../../base/yaml/tree.ts';
import type { Contents } from '../forms/documents.ts';
import { packageOf } from '../load.ts';
import { PROFILES_KEY } from '../metadata.ts';
import { OVERRIDES_KEY } from '../override-files.ts';
import { DERIVED_KEY, OPTIONAL_KEY } from '../parameters/optional.ts';
import { renderPackage } from '../render.ts';
import { chooseDefaults, type TextDefaults } from './defaults.ts';
import { gatherWithOverrides } from './overrides.ts';
import type { SourceProject } from './project.ts';
import { reviewSecrets, warnOfUnpackedSecrets } from './secrets.ts';
import type { SelectionOptions } from './selection.ts';
import { warnOfShellValues } from './surroundings.ts';
import { traceVariables } from './variables.ts';

/** A package that is yet to be made. */
interface Blank {
  /** What errors call it. */
  readonly path: string;
  readonly metadata: object;
}

export interface DraftOptions extends Pick<SelectionOptions, 'env' | 'warn'> {
  readonly singleFile?: boolean;
  /** `false` when the caller itself says how to supply the secrets, or supplies them. */
  readonly explainSecrets?: boolean;
  /** Gets the warnings of what a reader of the package would learn. By default `warn` does. */
  readonly warnOfExposure?: Warn;
  /** Leaves out the variables that nothing uses. */
  readonly onlyUsed?: boolean;
}

const EMPTY_COMPOSE = 'version: "3.6"\nservices: {}\n';

function documentsOf({ path, metadata }: Blank, compose: SourceText, keys: object, defaults: TextDefaults) {
  return {
    metadata: { file: path, text: emitYaml({ ...metadata, ...keys }) },
    compose,
    parameters: { file: path, text: emitYaml(new Map([...defaults].sort(([a], [b]) => (a < b ? -1 : 1)))) },
  };
}

export const emptyContents = (blank: Blank): Contents => ({
  documents: documentsOf(blank, { file: blank.path, text: EMPTY_COMPOSE }, {}, new Map()),
  attachments: [],
});

/** The files that a package takes from a project. */
export function gatherProject(blank: Blank, project: SourceProject, { singleFile = false, warn }: DraftOptions) {
  const { metadataValues } = packageOf(blank.path, 'folder', emptyContents(blank));
  const { source, derived, withoutValues } = traceVariables(project, (name) => metadataValues.has(name), warn);
  const { compose, overridePaths, attachments } = gatherWithOverrides(source, singleFile, warn);
  return { source, derived, compose, overridePaths, attachments: withoutValues(attachments) };
}

export type Gathered = ReturnType<typeof gatherProject>;

/** The package that means what the project does. Throws unless it renders. */
export async function draftContents(blank: Blank, gathered: Gathered, options: DraftOptions): Promise<Contents> {
  const { source, derived, compose, overridePaths, attachments } = gathered;
  const { explainSecrets = true, env = {}, warn, warnOfExposure = warn, onlyUsed } = options;
  const names = [...new Set(source.variables.map(({ name }) => name))].sort();
  const contents = (defaults: TextDefaults): Contents => {
    const keys = Object.entries({
      [OVERRIDES_KEY]: overridePaths,
      [PROFILES_KEY]: source.profiles,
      [DERIVED_KEY]: derived,
      [OPTIONAL_KEY]: names.filter((name) => !defaults.has(name)),
    }).filter(([, items]) => [...items].length > 0);
    const plain = new Map([...defaults].filter(([name]) => !derived.has(name) && (!onlyUsed || names.includes(name))));
    return { documents: documentsOf(blank, compose, Object.fromEntries(keys), plain), attachments };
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
  return contents(reviewSecrets(source, rendered, { attachments, defaults }, warnOfExposure));
}
