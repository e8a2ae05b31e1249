import type { AppPackage } from '../app/package.ts';
import { renderPackage } from '../app/render.ts';
import { parseRenderers } from '../app/renderers.ts';
import type { Bundle } from '../bundle/bundle.ts';
import { parseReference } from '../docker/reference.ts';
import type { Warn } from '../errors.ts';
import { describeBundle } from '../packager/describe.ts';
import { buildInstaller, installerName } from '../packager/installer.ts';
import type { Host } from './host.ts';

export interface BundleOptions {
  /** The reference under which to keep the bundle on this machine. */
  readonly tag?: string;
  readonly warn?: Warn;
}

/** Builds a package's invocation image and describes it. */
export async function bundlePackage(host: Host, app: AppPackage, options: BundleOptions = {}): Promise<Bundle> {
  const reference = options.tag === undefined ? undefined : parseReference(options.tag);
  const name = installerName(app.metadata, reference);
  const renderers = parseRenderers(process.env.DOCKERAPP_RENDERERS);
  const warn = options.warn ?? host.reporter.warn;
  const project = await renderPackage(app, { renderers, profiles: ['*'], allowMissing: true, warn });

  const { configFolder } = host;
  const installer = await buildInstaller(app, { engine: await host.engine(), configFolder, name, renderers });
  const bundle = describeBundle(app, project, installer);
  if (reference) await host.bundles.save(reference, bundle);
  return bundle;
}
