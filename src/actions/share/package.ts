import { ownInstaller, recipeOf } from '../../package/installer/labels.ts';
import { PackageStore } from '../../package/installer/store.ts';
import type { ConfigHome } from './config-home.ts';
import type { Source } from './source.ts';

/** The package that a source is or holds, if this machine has it, and the renderers that its bundle was made with. */
export async function packageBehind({ configFolder }: ConfigHome, source: Source) {
  if (source.app) return { app: source.app, renderers: undefined };
  const installer = ownInstaller(source.bundle);
  const recipe = installer && recipeOf(installer);
  const digest = recipe?.digest ?? source.packageDigest;
  const app = digest && (await new PackageStore(configFolder).load(digest));
  return app ? { app, renderers: recipe?.renderers } : undefined;
}
