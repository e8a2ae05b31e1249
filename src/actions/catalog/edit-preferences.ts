import { existsSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { type Document, isAlias, isMap, isScalar, isSeq, parseDocument, Scalar, YAMLSeq } from 'yaml';
import { StowageError } from '../../base/errors.ts';
import { writeFileAtomic } from '../../base/files/atomic.ts';
import { makePrivateFolder } from '../../base/files/folders.ts';
import { didYouMean } from '../../base/text/nearest.ts';
import { emitYaml } from '../../base/yaml/emit.ts';
import { type BaseFolders, hasScheme, locate } from './location.ts';
import {
  BUILT_IN,
  type Preferences,
  parsePreferences,
  preferencesFile,
  preferencesSource,
  type Repository,
  stateFolder,
} from './preferences.ts';

type Settings = Partial<Pick<Preferences, 'org' | 'server' | 'disableFeedback'>>;

/** Changes what is given. Empty text removes a setting. */
export function setPreferences(configFolder: string, settings: Settings): Promise<void> {
  return edit(configFolder, (document) => {
    for (const [key, value] of Object.entries(settings)) {
      if (value === '') document.delete(key);
      else if (value !== undefined) document.set(key, scalarFor(value, document.get(key, true)));
    }
  });
}

/** Puts a repository before the others, so that its templates win. A path is stored as an absolute URL. */
export async function addRepository(
  configFolder: string,
  name: string,
  address: string,
  from: BaseFolders,
): Promise<Repository> {
  if (!/^\w[\w.-]*$/.test(name) || name === BUILT_IN) {
    const hint = `Use letters, digits, ".", "_" and "-", and a name other than "${BUILT_IN}".`;
    throw new StowageError(`${JSON.stringify(name)} cannot be the name of a repository`, {
      code: 'invalid-value',
      hint,
    });
  }
  const location = locate(address, from);
  const isPath = 'path' in location && !hasScheme(address);
  if (isPath && !existsSync(location.path)) {
    throw new StowageError('there is no library at that path', {
      code: 'not-found',
      hint: 'Give a library.yaml, its folder, or a URL.',
    });
  }
  const repository = { name, url: isPath ? pathToFileURL(location.path).href : address };
  await edit(configFolder, (document, { repositories }) => {
    if (repositories.some((other) => other.name === name)) {
      const hint = `Choose another name, or first run: docker-template config remove ${name}`;
      throw new StowageError(`there is already a repository named "${name}"`, { code: 'already-exists', hint });
    }
    repositoriesIn(document).items.unshift(document.createNode({ name: scalarFor(name), url: repository.url }));
  });
  return repository;
}

export function removeRepository(configFolder: string, name: string): Promise<void> {
  return edit(configFolder, (document, { repositories }) => {
    const names = repositories.map((repository) => repository.name);
    if (name === BUILT_IN && !names.includes(name)) {
      const hint = 'A template of the same name in any other repository takes the place of one of its own.';
      throw new StowageError('the built-in repository cannot be removed', { code: 'invalid-value', hint });
    }
    if (!names.includes(name)) {
      const hint = didYouMean(name, names) ?? 'See "docker-template config view".';
      throw new StowageError(`there is no repository named "${name}"`, { code: 'not-found', hint });
    }
    const list = repositoriesIn(document);
    list.items = list.items.filter((item) => !isScalar(item)).filter((_, index) => names[index] !== name);
  });
}

/** Keeps the comment of the value that it replaces, and quotes text that a reader would take for something else. */
function scalarFor(value: string | boolean, replaced?: unknown): Scalar {
  const scalar = new Scalar(String(value));
  if (isScalar(replaced)) scalar.comment = replaced.comment;
  if (typeof value === 'string' && emitYaml(value).trim() !== value) scalar.type = 'QUOTE_DOUBLE';
  return scalar;
}

function repositoriesIn(document: Document): YAMLSeq {
  const found = document.get('repositories');
  if (isAlias(found))
    throw new StowageError('cannot change repositories that are a YAML alias', { hint: 'Edit the file.' });
  const list = isSeq(found) ? found : new YAMLSeq();
  if (list.items.length === 0) list.flow = false;
  // The parser gives the list the comment above its first entry, but that should move or go with the entry.
  const [first] = list.items;
  if (isMap(first) && list.commentBefore) [first.commentBefore, list.commentBefore] = [list.commentBefore, null];
  document.set('repositories', list);
  return list;
}

/** Edits the YAML itself, so comments and unknown keys stay. Preferences read from the older file are written to the current one. */
async function edit(configFolder: string, change: (document: Document, now: Preferences) => void): Promise<void> {
  const source = preferencesSource(configFolder);
  const now = parsePreferences(source);
  const document: Document = parseDocument(source.text, { schema: 'failsafe' });
  if (!isMap(document.contents))
    document.contents = document.createNode({ apiVersion: 'v1alpha1', kind: 'Preferences' });
  if (document.errors.length > 0) {
    const hint = 'Remove the "---" lines that have nothing after them.';
    throw new StowageError('cannot rewrite these preferences', { place: { file: source.file }, hint });
  }
  change(document, now);
  const text = document.toString({ lineWidth: 0, indentSeq: /^ +- /m.test(source.text) });
  const file = preferencesFile(configFolder);
  await makePrivateFolder(stateFolder(configFolder));
  // A repository's URL may hold a password.
  await writeFileAtomic(file, text, { mode: existsSync(file) ? undefined : 0o600 });
}
