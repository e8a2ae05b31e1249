import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ClusterPackages } from '../../../src/actions/store/cluster/packages.ts';
import { keyFromFile, keyFromText } from '../../../src/cnab/claims/key.ts';
import { MemoryBackend } from '../../../src/cnab/claims/memory-backend.ts';
import { labelsOf, recipeFor } from '../../../src/package/installer/labels.ts';
import { packageLayer } from '../../../src/package/installer/layer.ts';
import { PackageStore } from '../../../src/package/installer/store.ts';
import { loadPackage } from '../../../src/package/load.ts';
import { locatePackage } from '../../../src/package/locate.ts';
import { scratch } from '../../support/files.ts';

const compose = (file) => `services:\n  web: {image: "a:\${tag}", secrets: [s]}\nsecrets:\n  s: {file: ${file}}\n`;

test.each([
  ['no secret', '', 'outside.txt', false],
  ["a secret's file", '', 'inside.txt', true],
  ['a sensitive default', 'sensitive-parameters: [tag]', 'outside.txt', true],
])('a package with %s reaches another machine', async (_, metadata, file, needsKey) => {
  const folder = scratch({
    'a.dockerapp/metadata.yml': `name: a\nversion: 0.1.0\n${metadata}\n`,
    'a.dockerapp/docker-compose.yml': compose(file),
    'a.dockerapp/parameters.yml': 'tag: marker-1\n',
    'a.dockerapp/inside.txt': 'marker-2',
  });
  const layer = packageLayer(await loadPackage(locatePackage(undefined, folder)));
  const backend = new MemoryBackend();
  const onCluster = new Proxy(backend, {
    get:
      (_, method) =>
      (_type, ...rest) =>
        backend[method]('outputs', ...rest),
  });
  const [local, key] = [new PackageStore(scratch()), keyFromText('ab'.repeat(32))];
  const digest = await local.save(layer);
  const bundle = { invocationImages: [{ labels: labelsOf(recipeFor(layer, [])) }] };
  await new ClusterPackages(onCluster, local, key).share({ installation: 'a', bundle });

  const fetchWith = (source) => new ClusterPackages(onCluster, new PackageStore(scratch()), source).fetch(digest);
  expect((await onCluster.read('packages', 'a', digest)).includes('marker-')).toBe(!needsKey);
  expect(await fetchWith(key)).toEqual(layer);
  const keyless = fetchWith(keyFromFile(join(folder, 'none')));
  if (needsKey) await expect(keyless).rejects.toThrow('cannot decrypt the package');
  else expect(await keyless).toEqual(layer);
});
