import { join } from 'node:path';
import { imagePrefix } from '../../scripts/project.ts';
import { configFolder } from '../../src/clients/docker/config.ts';
import { PackageStore } from '../../src/package/installer/store.ts';
import { listLayerSizes, totalOf } from '../support/image-size.ts';
import { application, newFolder, STOWAGE } from './fixtures.ts';
import { run } from './measure.ts';
import { addSize } from './report.ts';

const sizeOf = (image) => totalOf(String(run('docker', ...listLayerSizes(image)).stdout)) / 1e6;
const layersOf = (image) => JSON.parse(run('docker', 'image', 'inspect', image).stdout)[0].RootFS.Layers;

export async function sizes() {
  const bases = ['interpolator', 'cnab-app-base'].map((name) => sizeOf(`${imagePrefix()}/${name}`));
  addSize('base image', Math.max(...bases), 125);
  const { name, path } = await application(50);
  run(...STOWAGE, 'bundle', path, '--output', join(newFolder(), 'bundle.json'));
  // Each layer beyond the base image's is a package, which the store has as it is.
  const base = layersOf(`${imagePrefix()}/cnab-app-base`);
  const added = layersOf(`${name}:0.1.0-invoc`).filter((layer) => !base.includes(layer));
  const store = new PackageStore(configFolder());
  addSize('50-service package', Buffer.concat(added.map((layer) => store.read(layer))).length / 1e6, 0.02);
}
