import type { Warn } from '../../base/errors.ts';
import { ImageCache } from '../../clients/docker/image-store/cache.ts';
import type { Bundle } from '../../cnab/bundle/bundle.ts';
import { bundleStoreIn } from '../../cnab/bundle/store.ts';
import { parseReference } from '../../compose/images/reference.ts';
import { describeBundle } from '../../package/installer/describe.ts';
import { buildInvocationImage } from '../../package/installer/image.ts';
import { invocationImageName } from '../../package/installer/image-name.ts';
import { labelsOf, ownInvocationImage, recipeFor, recipeOf } from '../../package/installer/labels.ts';
import { packageLayer } from '../../package/installer/layer.ts';
import { PackageStore } from '../../package/installer/store.ts';
import type { AppPackage } from '../../package/package.ts';
import { renderUnconfigured } from '../../package/render.ts';
import { parseRenderers, type Renderer } from '../../package/renderers.ts';
import { warnOfSensitiveDefaults } from '../../package/sensitive.ts';
import { renderAndAudit } from '../../package/unused/audit.ts';
import { keptNameOf } from '../drivers/installer-image.ts';
import type { Host } from '../host.ts';
import type { DriverName } from '../inputs/credentials.ts';
import { storedPackage } from './stored-package.ts';

interface BundleOptions {
  /** The reference under which to keep the bundle on this machine. */
  readonly tag?: string;
  readonly warn?: Warn;
  /** With `local` no image is built and no engine is needed. The bundle is the same. */
  readonly driver?: DriverName;
}

/** A package's bundle, of which nothing is stored until `keep` is called. */
export async function draftBundle(host: Host, app: AppPackage, options: BundleOptions = {}) {
  const reference = options.tag === undefined ? undefined : parseReference(options.tag);
  const name = invocationImageName(app.metadata, reference);
  const renderers = parseRenderers(host.env.DOCKERAPP_RENDERERS);
  const warn = options.warn ?? host.reporter.warn;
  const project = await renderUnconfigured(app, { renderers, profiles: ['*'], warn }, renderAndAudit);
  const withInstaller = (labels?: Record<string, string>) =>
    describeBundle(app, project, { imageType: 'docker', image: name, labels });

  async function keep(): Promise<Bundle> {
    const { configFolder } = host;
    warnOfSensitiveDefaults(app, host.reporter.warn);
    const layer = packageLayer(await publishable(host, app, renderers, warn));
    const recipe = recipeFor(layer, renderers);
    const bundle = withInstaller(labelsOf(recipe));
    if (options.driver !== 'local') {
      await buildInvocationImage({ about: app.metadata, layer, recipe }, await buildOptions(host, name));
    }
    await new PackageStore(configFolder).save(layer);
    if (reference) await bundleStoreIn(configFolder).save(reference, bundle);
    return bundle;
  }
  // Its labels show only that the installer is ours.
  return { outline: withInstaller(labelsOf(recipeFor(Buffer.alloc(0), renderers))), keep };
}

/** Keeps a package, builds its invocation image and describes it. */
export const bundlePackage = async (host: Host, app: AppPackage, options?: BundleOptions): Promise<Bundle> =>
  (await draftBundle(host, app, options)).keep();

/** An install drops `warn`, as its installer repeats those warnings. But no installer knows what was left out. */
async function publishable({ reporter }: Host, app: AppPackage, renderers: readonly Renderer[], warn: Warn) {
  if (app.form === 'single-file') return app;
  const { withoutStrayFiles } = await import('../../package/publishing/private-files.ts');
  return withoutStrayFiles(app, { renderers, onLeftOut: reporter.warn, onKept: warn });
}

/** Builds an invocation image that the engine lacks from the package store, and says whether it could. */
export async function restoreInstaller(host: Host, bundle: Bundle): Promise<boolean> {
  const image = ownInvocationImage(bundle);
  const recipe = image && recipeOf(image);
  if (!recipe) return false;
  const layer = await storedPackage(host, recipe.digest);
  if (!layer) return false;

  host.reporter.progress(`Building ${image.image} from the stored package`);
  // Its own name may belong to a later build by now.
  const name = keptNameOf(image);
  await buildInvocationImage({ about: bundle, layer, recipe }, await buildOptions(host, name));
  return true;
}

async function buildOptions({ engine, configFolder, env, reporter, signal }: Host, name: string) {
  return {
    engine: await engine(),
    configFolder,
    env,
    name,
    cache: new ImageCache(configFolder),
    progress: reporter.progress,
    signal,
  };
}
