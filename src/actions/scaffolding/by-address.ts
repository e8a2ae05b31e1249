import { StowageError } from '../../base/errors.ts';
import { Catalog } from '../catalog/catalog.ts';
import { isRemoteFolder, withoutLogin } from '../catalog/location.ts';
import { type CatalogOptions, loadFetched, openCatalog } from '../catalog/open.ts';
import { splitPair } from './select.ts';

/**
 * The catalog for these operands, and the operands with a template's name in place of each git or `oci://` address. An
 * address stands for its library's only application, or else its only service.
 */
export async function catalogFor(operands: readonly string[], options: CatalogOptions) {
  const usual = await openCatalog(options);
  const fetched = new Map<string, Catalog>();
  const words: string[] = [];
  for (const operand of operands) {
    const [name, address = name] = isRemoteFolder(operand) ? [operand] : splitPair(operand);
    if (!isRemoteFolder(address)) {
      words.push(operand);
      continue;
    }
    const url = withoutLogin(address);
    const { applications, services } = await loadFetched(url, address, options);
    const isAlone = address === operand && words.length === 0 && applications.length > 0;
    const [only, other] = isAlone ? applications : services;
    if (!only || other) {
      throw new StowageError(`${url} has ${only ? 'several templates' : 'no service template'}`, {
        code: 'invalid-value',
        hint: 'Add it with "docker-template config add NAME URL", and name a template.',
      });
    }
    if (fetched.has(only.name) && fetched.get(only.name)?.template(only.name).repository !== url) {
      throw new StowageError(`two addresses give a template named "${only.name}"`, {
        hint: 'Add the second with "docker-template add".',
      });
    }
    fetched.set(only.name, new Catalog([{ applications: isAlone ? applications : [], services }]));
    words.push(address === operand ? only.name : `${name}=${only.name}`);
  }
  return { catalog: fetched.size > 0 ? new Catalog([...fetched.values(), usual]) : usual, words };
}
