import { digestOf } from '../../digest.ts';
import { StowageError } from '../../errors.ts';
import { ownInstaller, recipeOf } from '../../packager/labels.ts';
import { packageInLayer } from '../../packager/layer.ts';
import { PackageStore } from '../../packager/store.ts';
import { readPackageLayer } from '../../registry/bundle/package-layer.ts';
import type { ReadBundle } from '../../registry/bundle/read.ts';
import type { Shelf } from '../share/shelf.ts';

/** With its package in the store, one of our bundles can be inspected, rendered and forked without an engine. */
export async function keepPackage({ configFolder }: Shelf, { bundle, images }: ReadBundle, file: string) {
  const installer = ownInstaller(bundle);
  const [recipe, image] = installer ? [recipeOf(installer), images.get(installer.image)] : [];
  if (!recipe || !image) return;
  const layer = await readPackageLayer(image, file);
  if (digestOf(layer) !== recipe.digest) {
    throw new StowageError('the archive holds another package than the one that its bundle names', { place: { file } });
  }
  await packageInLayer(layer, file);
  await new PackageStore(configFolder).save(layer);
}
