import { dirname, join } from 'node:path';
import { statIfPresent } from '../../base/files/read.ts';
import type { Library, ServiceTemplate } from '../catalog/definitions.ts';
import { isRemoteFolder, LIBRARY_FILE, withoutLogin } from '../catalog/location.ts';
import { type CatalogOptions, loadFetched, loadRepository, openBuiltIn } from '../catalog/open.ts';
import { readPreferences } from '../catalog/preferences.ts';
import { catalogFor } from '../scaffolding/by-address.ts';
import type { ProjectRecord, RecordedService } from '../scaffolding/record.ts';
import { splitPair } from '../scaffolding/select.ts';
import { bareTemplate } from './earlier.ts';
import { recordedService } from './project.ts';

/**
 * Today's template of each service that is to be updated, or `undefined` for one that is gone. Operands are
 * `NAME[=TEMPLATE]`, and with none every service is meant.
 */
export async function presentTemplates(record: ProjectRecord, operands: readonly string[], given: CatalogOptions) {
  const options = { ...given, needsNewest: true };
  const { repositories } = readPreferences(options.configFolder);
  const libraries = new Map<string, Promise<Library>>();
  const once = (key: string, load: () => Promise<Library>) => libraries.get(key) ?? libraries.set(key, load()).get(key);

  /** The user's repository of that name may have moved on to another ref. A clone has only the record's address. */
  function libraryOf({ source, repository, library }: RecordedService) {
    if ('builtIn' in source) return openBuiltIn();
    const configured = repositories.find(({ name }) => name === repository);
    const address =
      configured && isRemoteFolder(configured.url) ? configured.url : configured ? undefined : library?.url;
    if (address) return once(address, () => loadFetched(repository ?? withoutLogin(address), address, options));
    return configured && once(configured.name, () => loadRepository(configured, options));
  }

  async function find(service: RecordedService): Promise<ServiceTemplate | undefined> {
    const { serviceId, source } = service;
    const library = await libraryOf(service);
    if (library) return library.services.find(({ name }) => name.toLowerCase() === serviceId.toLowerCase());
    if (!('folder' in source)) return bareTemplate(service);
    if (!statIfPresent(source.folder)) return undefined;
    // A template's folder often has its own library, which declares its parameters.
    const beside = [source.folder, dirname(source.folder)].find((folder) => statIfPresent(join(folder, LIBRARY_FILE)));
    const own = beside ? await loadRepository({ name: service.repository ?? '', url: beside }, options) : undefined;
    return own?.services.find(({ name }) => name === serviceId) ?? bareTemplate(service);
  }

  const templates = new Map<RecordedService, ServiceTemplate | undefined>();
  for (const [name, wanted] of operands.length > 0
    ? operands.map(splitPair)
    : record.services.map(({ name }) => [name] as const)) {
    const service = recordedService(record.services, name);
    if (wanted === undefined) templates.set(service, await find(service));
    else {
      const { catalog, words } = await catalogFor([`${name}=${wanted}`], options);
      templates.set(service, catalog.service(words[0]?.slice(name.length + 1) ?? wanted));
    }
  }
  return templates;
}
