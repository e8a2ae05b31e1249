import { dirname, join } from 'node:path';
import { errorMessage, formatProblem, StowageError, type Warn } from '../../base/errors.ts';
import { readIfPresent, readRequired, statIfPresent } from '../../base/files/read.ts';
import { decodeText } from '../../base/text/decode.ts';
import { builtInLibrary } from './built-in.ts';
import { readCache, writeCache } from './cache.ts';
import { Catalog } from './catalog.ts';
import type { Library } from './definitions.ts';
import type { DownloadOptions } from './download.ts';
import { parseLibrary } from './library.ts';
import { type BaseFolders, isRemoteFolder, LIBRARY_FILE, locate, withoutSecrets } from './location.ts';
import { BUILT_IN, type Repository, readPreferences } from './preferences.ts';

/** The repositories of the preferences, in their order, and then the built-in library. */
export async function openCatalog(options: CatalogOptions): Promise<Catalog> {
  const { repositories } = readPreferences(options.configFolder);
  const libraries = await Promise.all(repositories.map((repository) => loadRepository(repository, options)));
  return new Catalog([...libraries, openBuiltIn()]);
}

export const openBuiltIn = (): Library =>
  parseLibrary(builtInLibrary(), { repository: BUILT_IN, file: 'the built-in library', builtIn: true });

export interface CatalogOptions extends DownloadOptions, BaseFolders {
  readonly warn: Warn;
  /** Takes remote libraries from the cache alone. */
  readonly offline?: boolean;
  /** A cached copy does not do for a git repository or a registry that cannot be reached. */
  readonly needsNewest?: boolean;
}

const EMPTY: Library = { services: [], applications: [] };

/** A repository's templates. Whatever is wrong with it is a warning. */
export async function loadRepository({ name, url }: Repository, options: CatalogOptions): Promise<Library> {
  try {
    const location = locate(url, options);
    if ('url' in location) return await loadRemote(name, location.url, options);
    if ('remote' in location) return await loadFetched(name, location.remote, options);
    const file = location.path;
    const origin = { repository: name, file, folder: dirname(file) };
    return parseLibrary(decodeText(readRequired(file), file), origin, options.warn);
  } catch (error) {
    if (options.offline && isRemoteFolder(url)) return EMPTY;
    const removal = `If it is gone for good, run: docker-template config remove ${/^[\w.-]+$/.test(name) ? name : 'NAME'}`;
    options.warn({
      message: `the repository "${name}" is left out: ${reasonOf(error)}`,
      hint: hintOf(error) ?? removal,
    });
    return EMPTY;
  }
}

/** What is at a git or `oci://` address. A folder with no library is one service template with no parameters. */
export async function loadFetched(repository: string, address: string, options: CatalogOptions): Promise<Library> {
  const { configFolder, env, warn, offline, needsNewest } = options;
  const fetched = await (await import('./remote/fetch.ts')).fetchFolder(address, {
    configFolder,
    env,
    warn,
    offline,
    needsNewest,
  });
  const { url, folder } = fetched;
  const bytes = readIfPresent(join(folder, LIBRARY_FILE));
  const file = `${url}/${LIBRARY_FILE}`;
  if (bytes) return parseLibrary(decodeText(bytes, file), { repository, file, folder, fetched }, warn);
  if (!['assets', 'Dockerfile'].some((name) => statIfPresent(join(folder, name)))) {
    throw new StowageError(`${url} has no ${LIBRARY_FILE}, and no assets or Dockerfile of a template`, {
      code: 'not-found',
    });
  }
  const name = /([\w.-]+?)(\.git)?\/?(#[^:]*)?$/.exec(url)?.[1] ?? 'service';
  const template = {
    name,
    title: name,
    description: '',
    platforms: [],
    repository,
    fetched,
    parameters: [],
    source: { folder },
  };
  return { services: [template], applications: [] };
}

async function loadRemote(repository: string, url: URL, options: CatalogOptions): Promise<Library> {
  const { configFolder, warn, offline } = options;
  const parse = (text: string) => parseLibrary(text, { repository, file: withoutSecrets(url.href) }, warn);
  const cached = readCache(configFolder, url);
  if (offline) return cached ? parse(cached.text) : EMPTY;
  try {
    const { download } = await import('./download.ts');
    const copy = await download(url, cached, options);
    // Parsed first, so that a portal's login page does not take the place of a good copy.
    const library = parse(copy.text);
    if (copy !== cached) await writeCache(configFolder, url, copy);
    return library;
  } catch (error) {
    if (!cached) throw error;
    warn({ message: `using the cached copy of the repository "${repository}": ${reasonOf(error)}` });
    return parse(cached.text);
  }
}

/** Keeps the hint of a mistake in the file. That of a network failure names flags that this tool does not have. */
const hintOf = (error: unknown) =>
  error instanceof StowageError && error.problems[0].place ? error.problems[0].hint : undefined;

const reasonOf = (error: unknown) =>
  error instanceof StowageError ? formatProblem({ ...error.problems[0], hint: undefined }) : errorMessage(error);
