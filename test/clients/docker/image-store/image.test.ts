import { readdirSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { gunzipSync, gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { packTar } from '../../../../src/base/archive/tar.ts';
import { digestOf } from '../../../../src/base/digest.ts';
import { configOf } from '../../../../src/clients/docker/derive.ts';
import { ImageCache, MOST_CACHE_ENTRIES } from '../../../../src/clients/docker/image-store/cache.ts';
import { engineImage } from '../../../../src/clients/docker/image-store/image.ts';
import { describeBytes, MEDIA_TYPES } from '../../../../src/clients/oci/descriptor.ts';
import { blobPath } from '../../../../src/clients/oci/layout/source.ts';
import { encodeManifest, readManifest } from '../../../../src/clients/oci/manifest.ts';
import { PackageStore } from '../../../../src/package/installer/store.ts';
import { scratch } from '../../../support/files.ts';

// Exports are made here, to count them and to damage them. test/e2e/image-store.test.ts has the real engine's.
const layer = packTar([{ path: 'hello', mode: 0o644, content: Buffer.from('hello') }]);
const config = Buffer.from(JSON.stringify({ os: 'linux', rootfs: { diff_ids: [digestOf(layer)] } }));
const pathOf = (bytes) => blobPath(digestOf(bytes));

function engineWith({ id = digestOf(config), stored = layer, more = [] } = {}) {
  const list = Buffer.from(JSON.stringify([{ Config: pathOf(config), Layers: [pathOf(stored)] }]));
  const files = [...[config, stored, ...more].map((bytes) => [pathOf(bytes), bytes]), ['manifest.json', list]];
  const engine = { exports: 0, client: { getImage: () => image } };
  const image = {
    inspect: async () => ({ Id: id, Config: {}, RootFS: { Layers: [digestOf(layer)] } }),
    get: async () => {
      engine.exports++;
      return Readable.from([packTar(files.map(([path, content]) => ({ path, content, mode: 0o644 })))]);
    },
  };
  return engine;
}

async function read(engine, configFolder = scratch(), { blobs = true } = {}) {
  const { source, descriptor, close } = await engineImage(engine, 'one', { configFolder });
  const manifest = await readManifest(source, descriptor);
  expect(manifest.config.digest).toBe(digestOf(config));
  if (blobs) expect(gunzipSync(await buffer(await source.openBlob(manifest.layers[0])))).toEqual(layer);
  await close();
  return descriptor.digest;
}

test('an image is exported once, and again only for its bytes or when the cache is damaged', async () => {
  const [engine, folder] = [engineWith(), scratch()];
  const digest = await read(engine, folder);
  expect([await read(engine, folder, { blobs: false }), engine.exports]).toEqual([digest, 1]);
  expect([await read(engine, folder), engine.exports]).toEqual([digest, 2]);
  const cache = join(folder, 'app', 'image-cache');
  for (const name of readdirSync(cache)) writeFileSync(join(cache, name), 'x\nsha256:00 1');
  expect([await read(engine, folder, { blobs: false }), engine.exports]).toEqual([digest, 3]);
});

test("containerd's store keeps a whole image's digest, and one platform of many is like the classic image", async () => {
  const stored = gzipSync(layer, { level: 1 });
  const manifest = encodeManifest(MEDIA_TYPES.ociManifest, {
    config: describeBytes(MEDIA_TYPES.ociConfig, config),
    layers: [describeBytes(MEDIA_TYPES.ociLayerGzip, stored)],
  });
  const id = manifest.descriptor.digest;
  expect(await read(engineWith({ id, stored, more: [manifest.bytes] }))).toBe(id);

  const absent = describeBytes(MEDIA_TYPES.ociManifest, Buffer.from('{}'));
  const index = encodeManifest(MEDIA_TYPES.ociIndex, { manifests: [manifest.descriptor, absent] });
  const partial = engineWith({ id: index.descriptor.digest, stored, more: [manifest.bytes, index.bytes] });
  expect(await read(partial)).toBe(await read(engineWith()));
});

test('a layer that is not what the image says is refused', async () => {
  await expect(read(engineWith({ stored: Buffer.from('other') }))).rejects.toThrow(/the engine's layer .* is damaged/);
});

test('an installer on a known base is not exported at all', async () => {
  const [engine, configFolder] = [engineWith(), scratch()];
  await read(engine, configFolder);
  const packages = new PackageStore(configFolder);
  const own = await packages.save(packTar([{ path: 'cnab', mode: 0o755 }]));
  const installer = { Os: 'linux', Config: { Env: [], Labels: {} }, RootFS: { Layers: [digestOf(layer), own] } };
  const Id = digestOf(configOf(installer));
  engine.client.getImage().inspect = async () => ({ ...installer, Id });

  const { source, descriptor, close } = await engineImage(engine, 'installer', {
    configFolder,
    localLayer: (digest) => packages.read(digest),
  });
  const manifest = await readManifest(source, descriptor);
  const top = gunzipSync(await buffer(await source.openBlob(manifest.layers[1])));
  await close();
  expect([manifest.config.digest, digestOf(top), engine.exports]).toEqual([Id, own, 1]);
});

test('the cache drops its oldest entries', async () => {
  const old = Array.from({ length: MOST_CACHE_ENTRIES + 5 }, (_, at) => [`app/image-cache/${at}`, '']);
  const folder = scratch(Object.fromEntries(old));
  const cache = join(folder, 'app', 'image-cache');
  for (const name of readdirSync(cache)) utimesSync(join(cache, name), 1, 1);
  await new ImageCache(folder).write('key', 'value');
  expect([readdirSync(cache).length, await new ImageCache(folder).read('key')]).toEqual([MOST_CACHE_ENTRIES, 'value']);
});
