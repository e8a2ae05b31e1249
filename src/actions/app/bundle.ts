import { writeFileAtomic } from '../../base/files/atomic.ts';
import { canonicalJson } from '../../base/json/canonical.ts';
import type { Bundle } from '../../cnab/bundle/bundle.ts';
import { parseReference } from '../../compose/images/reference.ts';
import { reasonsNeverToInstall } from '../../package/publishing/installable.ts';
import { parseRenderers } from '../../package/renderers.ts';
import type { BuildChoice } from '../build/options.ts';
import type { Host } from '../host.ts';
import { bundlePackage } from '../installer/build.ts';
import { withBuilds } from '../share/built-source.ts';
import { loadLocalPackage } from '../share/local-package.ts';

export interface BundleOptions extends BuildChoice {
  /** Also keep the bundle on this machine under this `NAME:TAG`, and name the installer image after it. */
  readonly tag?: string;
  /** The `bundle.json` to write. Without it none is written. */
  readonly output?: string;
}

/** Builds a package's installer image, and gives the bundle that describes it. */
export async function bundle(
  host: Host,
  application: string | undefined,
  { tag, output, ...choice }: BundleOptions,
): Promise<Bundle> {
  if (tag !== undefined) parseReference(tag);
  const { app } = await withBuilds(
    host,
    { app: await loadLocalPackage(host, application, { isShared: true }) },
    choice,
  );
  const built = await bundlePackage(host, app, { tag });
  // Only a warning: the bundle stays on this machine, and can still be inspected and rendered.
  for (const reason of await reasonsNeverToInstall(app, parseRenderers(host.env.DOCKERAPP_RENDERERS))) {
    host.reporter.warn({ ...reason, message: `the bundle cannot be installed: ${reason.message}` });
  }
  if (output !== undefined) await writeFileAtomic(host.locate(output), canonicalJson(built));
  return built;
}
