import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { labelsOf, PACKAGE_LABEL, recipeFor, recipeOf } from '../../../src/package/installer/labels.ts';
import { packageLayer } from '../../../src/package/installer/layer.ts';
import { PackageStore } from '../../../src/package/installer/store.ts';
import { scratch } from '../../support/files.ts';
import { COMPOSE, PARAMETERS, packageWith } from '../support.ts';

test('a package comes back as it went in, and a damaged one is repaired', async () => {
  const folder = scratch();
  const store = new PackageStore(folder);
  const layer = packageLayer(await packageWith(COMPOSE, PARAMETERS, { [`é/${'long'.repeat(40)}`]: 'x', empty: '' }));
  const digest = await store.save(layer);
  expect(packageLayer(await store.load(digest))).toEqual(layer);

  writeFileSync(join(folder, 'app/packages', `${digest.replace(':', '/')}.tar`), 'damaged');
  expect(store.has(digest)).toBe(false);
  await store.save(layer);
  expect(store.read(digest)).toEqual(layer);
  expect(() => store.read('sha256:../../x')).toThrow('not the digest');
});

test('labels give their recipe only if they add up', () => {
  const recipe = recipeFor(Buffer.from('layer'), ['mustache']);
  const labels = labelsOf(recipe);
  expect(recipeOf({ labels })).toEqual(recipe);
  expect(recipeOf({ labels: { ...labels, [PACKAGE_LABEL]: `sha256:${'0'.repeat(64)}` } })).toBeUndefined();
});
