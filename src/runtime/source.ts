import { loadPackage } from '../app/load.ts';
import { locatePackage, PACKAGE_EXTENSION } from '../app/locate.ts';
import type { AppPackage } from '../app/package.ts';
import type { Bundle } from '../bundle/bundle.ts';
import { loadBundle } from '../bundle/parse.ts';
import type { StoreEntry } from '../bundle/store.ts';
import { statIfPresent } from '../files/stat.ts';
import { findByReference } from './share/reference.ts';
import type { Shelf, SourceOptions } from './share/shelf.ts';

/** What an argument names: a package that is yet to be bundled, or a bundle. */
export type Source = { readonly reference?: string } & (
  | ({ readonly app: AppPackage } & { readonly [Key in keyof StoreEntry]?: undefined })
  | ({ readonly app?: undefined; readonly bundle: Bundle } & StoreEntry)
);

/** A file or folder of that name wins over a reference. */
export async function resolveSource(
  shelf: Shelf,
  argument: string | undefined,
  options: SourceOptions = {},
): Promise<Source> {
  if (argument && /\.(json|cnab)$/i.test(argument)) return { bundle: loadBundle(argument) };
  const isPath = !argument || [argument, argument + PACKAGE_EXTENSION].some(statIfPresent);
  const found = isPath ? undefined : await findByReference(shelf, argument, options);
  return found ?? { app: await loadPackage(locatePackage(argument, process.cwd())) };
}
