import { loadPackage } from '../app/load.ts';
import { locatePackage, PACKAGE_EXTENSION } from '../app/locate.ts';
import type { AppPackage } from '../app/package.ts';
import type { Bundle } from '../bundle/bundle.ts';
import { loadBundle } from '../bundle/parse.ts';
import type { Relocation } from '../cnab/operation.ts';
import { formatReference, tryParseReference } from '../docker/reference.ts';
import { statIfPresent } from '../files/stat.ts';
import type { Host } from './host.ts';

/** What an argument names: a package that is yet to be bundled, or a bundle. */
export type Source =
  | {
      readonly app: AppPackage;
      readonly bundle?: undefined;
      readonly reference?: undefined;
      readonly relocation?: undefined;
    }
  | {
      readonly bundle: Bundle;
      readonly reference?: string;
      readonly relocation?: Relocation;
      readonly app?: undefined;
    };

export async function resolveSource(host: Host, argument: string | undefined): Promise<Source> {
  return findBundle(host, argument) ?? { app: await loadPackage(locatePackage(argument, process.cwd())) };
}

/** The bundle that an argument names, as a file or by its tag. A package of that name wins over a tag. */
export function findBundle(host: Pick<Host, 'bundles'>, argument: string | undefined) {
  if (argument && /\.(json|cnab)$/i.test(argument)) return { bundle: loadBundle(argument) };
  if (argument && ![argument, argument + PACKAGE_EXTENSION].some(statIfPresent)) {
    const reference = tryParseReference(argument);
    const bundle = reference && host.bundles.find(reference);
    if (bundle) return { bundle, reference: formatReference(reference) };
  }
  return undefined;
}
