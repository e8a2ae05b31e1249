import { digestOf } from '../../base/digest.ts';
import { StowageError } from '../../base/errors.ts';
import { invocationImageOf } from '../../cnab/action/operation.ts';
import { declaredName, PARAMETER_NAMES } from '../../cnab/bundle/well-known.ts';
import { ownInstaller, recipeOf } from '../../package/installer/labels.ts';
import { packageInLayer, packageLayer } from '../../package/installer/layer.ts';
import { PackageStore } from '../../package/installer/store.ts';
import type { ConfigHome } from './config-home.ts';
import { readPackageLayer } from './formats/package-layer.ts';
import type { ReadBundle } from './formats/read.ts';

/** Stores the package in a bundle's installer, so that it can be read without an engine. Gives its digest. */
export async function keepPackage(
  { configFolder, reporter }: ConfigHome,
  { bundle, images }: ReadBundle,
  where: string,
) {
  const store = new PackageStore(configFolder);
  const own = ownInstaller(bundle);
  const recipe = own && recipeOf(own);
  const installer = images.get((own ?? invocationImageOf(bundle)).image);
  if (!installer || !declaredName(bundle.parameters, PARAMETER_NAMES.orchestrator)) return undefined;
  if (recipe && store.has(recipe.digest)) return recipe.digest;

  const layer = await readPackageLayer(installer, where);
  if (recipe) {
    if (digestOf(layer) !== recipe.digest) {
      throw new StowageError(`${where} holds another package than the one that its bundle names`);
    }
    await packageInLayer(layer, where);
    return store.save(layer);
  }
  // Docker App's bundle works without it, since its own installer can render it.
  const app = await packageInLayer(layer, where).catch((error: unknown) => {
    if (!(error instanceof StowageError)) throw error;
    reporter.debug(`no package was read: ${error.message}`);
  });
  return app ? store.save(packageLayer(app)) : undefined;
}
