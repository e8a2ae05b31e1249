import { StowageError } from '../../base/errors.ts';
import { readTextFile } from '../../package/forms/documents.ts';
import type { BuildChoice } from '../build/options.ts';
import { builtForBundle } from '../build/package.ts';
import type { Host } from '../host.ts';
import { loadLocalPackage, type PackageValueOptions, renderingOf } from '../share/local-package.ts';

export interface BuildOptions extends PackageValueOptions, Pick<BuildChoice, 'imagePrefix'> {
  /** Compose files to merge over the package's. Later ones win. */
  readonly composeFiles?: readonly string[];
  readonly signal?: AbortSignal;
}

export interface ServiceImage {
  readonly service: string;
  /** By its content, and with its digest if it was pushed. */
  readonly image: string;
}

/** Builds each service that is on and has a `build`. With a prefix, given or remembered, it pushes the images too. */
export async function build(
  host: Host,
  application: string | undefined,
  options: BuildOptions,
): Promise<ServiceImage[]> {
  const app = await loadLocalPackage(host, application);
  const overlays = (options.composeFiles ?? []).map((file) => readTextFile(host.locate(file)));
  const rendering = { ...renderingOf(host, app, options, host.reporter.warn), overlays, allowMissing: true };
  const built = await builtForBundle(host, app, { imagePrefix: options.imagePrefix, build: true, rendering });
  if (built === app)
    throw new StowageError(`no service of "${app.metadata.name}" has a build`, { hint: 'Check --profile.' });
  return (built.builtImages ?? []).map(({ service, image }) => ({ service, image }));
}
