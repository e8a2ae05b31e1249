import { statIfPresent } from '../../base/files/stat.ts';
import type { Bundle } from '../../cnab/bundle/bundle.ts';
import { loadBundle } from '../../cnab/bundle/parse.ts';
import type { StoreEntry } from '../../cnab/bundle/store.ts';
import { loadPackage } from '../../package/load.ts';
import { locatePackage, PACKAGE_EXTENSION } from '../../package/locate.ts';
import type { AppPackage } from '../../package/package.ts';
import type { ConfigHome, SourceOptions } from './config-home.ts';
import { findByReference } from './reference.ts';

/** What an argument names: a package that is yet to be bundled, or a bundle. */
export type Source = { readonly reference?: string } & (
  | ({ readonly app: AppPackage } & { readonly [Key in keyof StoreEntry]?: undefined })
  | ({ readonly app?: undefined; readonly bundle: Bundle } & StoreEntry)
);

/** A file or folder of that name wins over a reference. */
export async function resolveSource(
  home: ConfigHome,
  argument: string | undefined,
  options: SourceOptions = {},
): Promise<Source> {
  if (argument && /\.(json|cnab)$/i.test(argument)) return { bundle: loadBundle(argument) };
  const isPath = !argument || [argument, argument + PACKAGE_EXTENSION].some(statIfPresent);
  const found = isPath ? undefined : await findByReference(home, argument, options);
  return found ?? { app: await loadPackage(locatePackage(argument, process.cwd())) };
}
