import { statIfPresent } from '../../base/files/read.ts';
import type { Bundle } from '../../cnab/bundle/bundle.ts';
import type { Moves } from '../../package/installer/relocate.ts';
import { PACKAGE_EXTENSION } from '../../package/locate.ts';
import type { AppPackage } from '../../package/package.ts';
import type { BaseHost } from '../host.ts';
import { loadLocalPackage, type PackageValueOptions, renderingOf } from './local-package.ts';
import type { FetchOptions } from './registries.ts';

export interface ApplicationOptions extends PackageValueOptions, FetchOptions {}

/** A package that is ready to be rendered on this machine. */
export interface OpenPackage {
  readonly app: AppPackage;
  readonly rendering: ReturnType<typeof renderingOf>;
  readonly reference?: string;
  /** Where a registry has the copies of its images. */
  readonly moves?: Moves;
}

/** The package that a path or a reference names. A `bundle.json`, or a reference with no package, stays a bundle. */
export async function openApplication(
  host: BaseHost,
  argument: string | undefined,
  options: ApplicationOptions,
): Promise<OpenPackage | { readonly app?: undefined; readonly bundle: Bundle }> {
  const open = (app: AppPackage) => ({
    app,
    rendering: renderingOf(host, app, options, host.reporter.warn),
  });
  // The usual case, which need not load the code for bundles.
  const isLocal = !argument || [argument, argument + PACKAGE_EXTENSION].map(host.locate).some(isPackage);
  if (isLocal && !options.pull && !options.insecureRegistries?.length)
    return open(await loadLocalPackage(host, argument));

  const { packageBehind, resolveSource } = await import('./source.ts');
  const source = await resolveSource(host, argument, options);
  const { reference, relocation } = source;
  if (source.app) return { ...open(source.app), reference };
  const found = reference ? await packageBehind(host, source) : undefined;
  if (!found) return source;
  const { app, rendering } = open(found.app);
  const renderers = [...(found.renderers ?? rendering.renderers)];
  return {
    app,
    rendering: { ...rendering, renderers },
    reference,
    moves: { images: source.bundle.images, relocation },
  };
}

const isPackage = (path: string) => path.replace(/\/$/, '').endsWith(PACKAGE_EXTENSION) && statIfPresent(path);
