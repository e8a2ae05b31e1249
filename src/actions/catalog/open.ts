import { builtInLibrary } from './built-in.ts';
import { Catalog } from './catalog.ts';
import { parseLibrary } from './library.ts';
import { BUILT_IN, readPreferences } from './preferences.ts';
import { type CatalogOptions, loadRepository } from './repository.ts';

/** The repositories of the preferences, in their order, and then the built-in library. */
export async function openCatalog(options: CatalogOptions): Promise<Catalog> {
  const { repositories } = readPreferences(options.configFolder);
  const libraries = await Promise.all(repositories.map((repository) => loadRepository(repository, options)));
  const origin = { repository: BUILT_IN, file: 'the built-in library', builtIn: true };
  return new Catalog([...libraries, parseLibrary(builtInLibrary(), origin)]);
}
