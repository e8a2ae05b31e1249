import type { AppPackage } from '../app/package.ts';
import { warnOfSensitiveDefaults } from '../app/parameters/sensitive.ts';
import { renderPackage } from '../app/render.ts';
import { parseRenderers } from '../app/renderers.ts';
import type { Bundle } from '../bundle/bundle.ts';
import { parseReference } from '../docker/reference.ts';
import { KEPT_REPOSITORY, keptTagOf } from '../driver/installer-image.ts';
import { ImageCache } from '../engine/cache.ts';
import type { Warn } from '../errors.ts';
import { describeBundle } from '../packager/describe.ts';
import { buildInstaller, installerName } from '../packager/installer.ts';
import { labelsOf, ownInstaller, recipeFor, recipeOf } from '../packager/labels.ts';
import { packageLayer } from '../packager/layer.ts';
import { PackageStore } from '../packager/store.ts';
import type { Host } from './host.ts';
import type { DriverName } from './inputs/credentials.ts';

interface BundleOptions {
  /** The reference under which to keep the bundle on this machine. */
  readonly tag?: string;
  readonly warn?: Warn;
  /** With `local` no image is built and no engine is needed. The bundle is the same. */
  readonly driver?: DriverName;
}

/** Keeps a package, builds its invocation image and describes it. */
export async function bundlePackage(host: Host, app: AppPackage, options: BundleOptions = {}): Promise<Bundle> {
  const reference = options.tag === undefined ? undefined : parseReference(options.tag);
  const name = installerName(app.metadata, reference);
  const renderers = parseRenderers(process.env.DOCKERAPP_RENDERERS);
  const warn = options.warn ?? host.reporter.warn;
  warnOfSensitiveDefaults(app, host.reporter.warn);
  const project = await renderPackage(app, { renderers, profiles: ['*'], allowMissing: true, warn });

  const { configFolder } = host;
  const layer = packageLayer(app);
  const recipe = recipeFor(layer, renderers);
  const bundle = describeBundle(app, project, { imageType: 'docker', image: name, labels: labelsOf(recipe) });
  if (options.driver !== 'local') {
    await buildInstaller({ about: app.metadata, layer, recipe }, await buildOptions(host, name));
  }
  await new PackageStore(configFolder).save(layer);
  if (reference) await host.bundles.save(reference, bundle);
  return bundle;
}

/** A package's layer from this machine, or else from the cluster that keeps the records. */
export async function storedPackage({ configFolder, team }: Host, digest: string): Promise<Buffer | undefined> {
  return new PackageStore(configFolder).read(digest) ?? team?.packages.fetch(digest);
}

/** Builds an invocation image that the engine lacks from the package store, and says whether it could. */
export async function restoreInstaller(host: Host, bundle: Bundle): Promise<boolean> {
  const image = ownInstaller(bundle);
  const recipe = image && recipeOf(image);
  if (!recipe) return false;
  const layer = await storedPackage(host, recipe.digest);
  if (!layer) return false;

  host.reporter.progress(`Building ${image.image} from the stored package`);
  // Its own name may belong to a later build by now.
  const name = `${KEPT_REPOSITORY}:${keptTagOf(image)}`;
  await buildInstaller({ about: bundle, layer, recipe }, await buildOptions(host, name));
  return true;
}

async function buildOptions({ engine, configFolder, reporter }: Host, name: string) {
  return {
    engine: await engine(),
    configFolder,
    name,
    cache: new ImageCache(configFolder),
    progress: reporter.progress,
  };
}
