import { statIfPresent } from '../../base/files/read.ts';
import type { SourceText } from '../../base/yaml/tree.ts';
import type { Bundle } from '../../cnab/bundle/bundle.ts';
import type { Moves } from '../../compose/images/relocate.ts';
import type { Project } from '../../compose/model.ts';
import { PACKAGE_EXTENSION } from '../../package/locate.ts';
import type { AppPackage } from '../../package/package.ts';
import { type BuildChoice, idleBuildFlags, mayBuild } from '../build/options.ts';
import type { BaseHost } from '../host.ts';
import { loadLocalPackage, type PackageValueOptions, renderingOf } from './local-package.ts';
import type { FetchOptions } from './registries.ts';
import type { AppSource } from './source.ts';

export interface ApplicationOptions extends PackageValueOptions, FetchOptions, BuildChoice {}

type Provenance = Pick<AppSource, 'digest' | 'signedBy'>;

/** A package that is ready to be rendered on this machine. */
export interface OpenPackage extends Provenance {
  readonly app: AppPackage;
  readonly rendering: ReturnType<typeof renderingOf>;
  readonly reference?: string;
  /** Where a registry has the copies of its images. */
  readonly moves?: Moves;
  /** If some of its images would be built: the project as its files have it. */
  readonly written?: Project;
}

interface Purpose {
  readonly overlays?: readonly SourceText[];
  readonly isKubernetes?: boolean;
  readonly isShared?: boolean;
  /** A project's build that cannot be done is an error, and not a warning. */
  readonly isStrict?: boolean;
  /** The verb works while a parameter that must be given has no value. */
  readonly allowMissing?: boolean;
}

/**
 * The package that a path or a reference names, with the name of each image that would be built. A `bundle.json`, or a
 * reference with no package, stays a bundle.
 */
export async function openApplication(
  host: BaseHost,
  argument: string | undefined,
  options: ApplicationOptions,
  purpose: Purpose = {},
): Promise<Opened> {
  const opened = await find(host, argument, { ...options, isShared: purpose.isShared });
  const { overlays, allowMissing, isKubernetes, isStrict } = purpose;
  if (!opened.app || opened.reference || !mayBuild(opened.app, overlays)) {
    idleBuildFlags(options, 'no service is built').forEach(host.reporter.warn);
    return opened;
  }
  const { withImagesNamed } = await import('../build/package.ts');
  const rendering = { ...opened.rendering, overlays, allowMissing };
  return { ...opened, ...(await withImagesNamed(host, opened.app, { ...options, rendering, isKubernetes, isStrict })) };
}

type Opened = OpenPackage | ({ readonly app?: undefined; readonly bundle: Bundle } & Provenance);

async function find(
  host: BaseHost,
  argument: string | undefined,
  options: ApplicationOptions & Pick<Purpose, 'isShared'>,
): Promise<Opened> {
  const open = (app: AppPackage) => ({
    app,
    rendering: renderingOf(host, app, options, host.reporter.warn),
  });
  // The usual case, which need not load the code for bundles.
  const isLocal = !argument || [argument, argument + PACKAGE_EXTENSION].map(host.locate).some(isPackage);
  if (isLocal && !options.pull && !options.insecureRegistries?.length && !options.verifyKeys)
    return open(await loadLocalPackage(host, argument, options));

  const { packageBehind, resolveSource } = await import('./source.ts');
  const source = await resolveSource(host, argument, options);
  const { reference, relocation, digest, signedBy } = source;
  if (source.app) return { ...open(source.app), reference };
  const found = reference ? await packageBehind(host, source) : undefined;
  if (!found) return source;
  const { app, rendering } = open(found.app);
  const renderers = [...(found.renderers ?? rendering.renderers)];
  return {
    app,
    rendering: { ...rendering, renderers },
    reference,
    digest,
    signedBy,
    moves: { images: source.bundle.images, relocation },
  };
}

const isPackage = (path: string) => path.replace(/\/$/, '').endsWith(PACKAGE_EXTENSION) && statIfPresent(path);
