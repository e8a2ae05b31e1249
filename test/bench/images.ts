import { join } from 'node:path';
import { imagePrefix } from '../../scripts/project.ts';
import { listLayerSizes, totalOf } from '../support/image-size.ts';
import { application, newFolder, STOWAGE } from './fixtures.ts';
import { run } from './measure.ts';
import { printSize } from './report.ts';

const sizeOf = (image) => totalOf(String(run('docker', ...listLayerSizes(image)).stdout)) / 1e6;

export function images() {
  for (const name of ['interpolator', 'cnab-app-base'])
    printSize(`image ${name}`, sizeOf(`${imagePrefix()}/${name}`), 125);
  const { name, path } = application(50);
  run(...STOWAGE, 'bundle', path, '--output', join(newFolder(), 'bundle.json'));
  const added = sizeOf(`${name}:0.1.0-invoc`) - sizeOf(`${imagePrefix()}/cnab-app-base`);
  printSize('what a package of 10 KB adds', added, 0.02);
}
