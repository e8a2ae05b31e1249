import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { fileOf, packTar } from '../../src/base/archive/tar.ts';
import { digestOf } from '../../src/base/digest.ts';
import { connect } from '../../src/clients/docker/engine.ts';
import { loadImage } from '../../src/clients/docker/load.ts';
import { readBlob } from '../../src/clients/oci/content-check.ts';
import { describeBytes, MEDIA_TYPES } from '../../src/clients/oci/descriptor.ts';
import { encodeManifest, readManifest } from '../../src/clients/oci/manifest.ts';
import { scratch } from '../support/files.ts';
import { faultyRelay } from './support/faulty-relay.ts';
import {
  BUSYBOX,
  disposableName,
  docker,
  dockerApp,
  hasContainerdStore,
  inRig,
  inspect,
  removeImages,
  shellBundle,
  singleFile,
  writeJson,
} from './support/index.ts';
import { startRegistry } from './support/registry.ts';
import { client, watch } from './support/registry-client.ts';

const registry = {};
beforeAll(async () => {
  Object.assign(registry, await startRegistry());
});
afterAll(() => registry.stop?.());

/** The engine behind a relay that notes the exports. */
async function watchedEngine() {
  const exports = [];
  const relay = await faultyRelay({ socketPath: process.env.DOCKER_HOST.replace('unix://', '') }, (_method, url) => {
    if (/\/images\/.*get(\?|$)/.test(url)) exports.push(url);
  });
  return { exports, env: { DOCKER_HOST: `tcp://${relay}` } };
}

/** A user whose bundle has a small installer and this one service image, both named after a registry that is watched. */
async function publisher() {
  const [{ app, name, image: built, bundle }, home] = [await shellBundle('true'), await watch(registry)];
  const [installer, image] = [`${home.host}/${name}/installer:1`, `${home.host}/${name}/web:1`];
  onTestFinished(() => removeImages(`${home.host}/${name}/*`));
  await docker('tag', built, installer);
  const entry = (image) => ({ imageType: 'docker', image });
  writeJson(app, 'bundle.json', { ...bundle, invocationImages: [entry(installer)], images: { web: entry(image) } });

  const reference = `${registry.host}/${name}/app:1`;
  const repository = client().repository(reference);
  async function push(...args) {
    const { exitCode, stderr } = await app('push', 'bundle.json', '-t', reference, ...args);
    expect(exitCode, stderr).toBe(0);
    return { stderr, pushed: await readManifest(repository, (await readManifest(repository, '1')).manifests[2]) };
  }
  return { name, home, image, repository, push };
}

/** Publishes an image for two platforms that no machine of ours has. */
async function publishForeign(image) {
  const repository = client().repository(image);
  const put = async (mediaType, bytes) => {
    const blob = describeBytes(mediaType, bytes);
    await repository.putBlob(blob, async () => [bytes]);
    return blob;
  };
  const manifests = [];
  for (const architecture of ['s390x', 'ppc64le']) {
    const layer = packTar([{ path: architecture, mode: 0o644, content: Buffer.from(image) }]);
    const platform = { os: 'linux', architecture };
    const config = { ...platform, config: {}, rootfs: { type: 'layers', diff_ids: [digestOf(layer)] } };
    const manifest = encodeManifest(MEDIA_TYPES.ociManifest, {
      schemaVersion: 2,
      config: await put(MEDIA_TYPES.ociConfig, Buffer.from(JSON.stringify(config))),
      layers: [await put(MEDIA_TYPES.ociLayerGzip, gzipSync(layer))],
    });
    await repository.putManifest(manifest);
    manifests.push({ ...manifest.descriptor, platform });
  }
  const index = encodeManifest(MEDIA_TYPES.ociIndex, { schemaVersion: 2, manifests });
  await repository.putManifest(index, '1');
  return index.descriptor.digest;
}

describe.skipIf(!inRig())("the engine's image store", () => {
  test('an image that was built here is looked for in no registry, and is exported once', async () => {
    const [{ home, image, push }, { exports, env }] = [await publisher(), await watchedEngine()];
    await docker('build', '--tag', image, scratch({ Dockerfile: `FROM ${BUSYBOX}\nLABEL name=${image}\n` }));
    const { stderr, pushed } = await push({ env });
    expect(stderr).toContain(`Taking ${image} from the engine`);
    expect(stderr).not.toContain('Warning');
    expect(home.requests).toEqual([]);
    const digest = (await hasContainerdStore()) ? pushed.descriptor.digest : pushed.config.digest;
    expect(digest).toBe((await inspect('image', image)).Id);

    expect(exports.splice(0)).toHaveLength(2);
    expect([(await push({ env })).pushed, exports]).toEqual([pushed, []]);
  });

  test('--platform keeps the attestation of a build, and does not count it as a platform', async ({ skip }) => {
    skip(!(await hasContainerdStore()), 'the classic store keeps no attestations');
    const { image, push } = await publisher();
    await docker('build', '--provenance=true', '--tag', image, scratch({ Dockerfile: `FROM ${BUSYBOX}\n` }));
    const { Id, Architecture } = await inspect('image', image);
    const { pushed } = await push('--platform', `linux/${Architecture}`);
    expect([pushed.descriptor.digest, pushed.manifests.length]).toEqual([Id, 2]);
    await expect(push('--platform', 'linux/s390x')).rejects.toThrow(`It has: linux/${Architecture}.`);
  });

  test('an image that was pulled for one platform is copied whole, and from the engine if it must be', async () => {
    const { name, home, image, repository, push } = await publisher();
    const digest = await publishForeign(image);
    await docker('pull', '--platform', 'linux/s390x', image);
    expect((await push()).pushed.descriptor.digest).toBe(digest);
    await docker('image', 'rm', image);

    // The same index stands for another platform each time.
    const origin = `${home.host}/${name}/origin:1`;
    await publishForeign(origin);
    for (const architecture of ['s390x', 'ppc64le']) {
      await docker('pull', '--platform', `linux/${architecture}`, origin);
      await docker('tag', origin, image);
      const { stderr, pushed } = await push();
      expect(stderr).toContain(`Taking ${image} from the engine`);
      expect(JSON.parse(await readBlob(repository, pushed.config))).toMatchObject({ architecture });
      expect(pushed.layers).toHaveLength(1);
      await docker('image', 'rm', image, origin);
    }
  });

  test('an image that was built for another platform keeps its layers', async () => {
    const { image, repository, push } = await publisher();
    const context = scratch({ Dockerfile: 'FROM scratch\nCOPY file /\n', file: image });
    await docker('build', '--platform', 'linux/s390x', '--tag', image, context);
    const { pushed } = await push('--platform', 'linux/s390x');
    const { config, layers } = pushed.kind === 'index' ? await readManifest(repository, pushed.manifests[0]) : pushed;
    expect([JSON.parse(await readBlob(repository, config)).architecture, layers.length]).toEqual(['s390x', 1]);
  });

  test('only the first installer on a base image may need an export of it', async () => {
    const [name, { exports, env }, app] = [disposableName('thin'), await watchedEngine(), dockerApp()];
    for (const version of ['1', '2']) {
      exports.length = 0;
      const compose = `services:\n  web:\n    image: ${BUSYBOX}\n`;
      writeFileSync(join(app.cwd, 'a.dockerapp'), singleFile(name, compose, '', version));
      await app.ok('bundle', 'a', '-o', '-', { env });
    }
    expect(exports).toEqual([]);
    const shown = await docker('run', '--rm', '--network=none', '--entrypoint=ls', `${name}:2-invoc`, '/cnab/app');
    expect(shown.split('\n')).toEqual([`${name}.dockerapp`, 'outputs', 'run'].sort());
  });

  test('an image whose layer the engine cannot unpack is an error, and is not left there', async () => {
    const tag = `${process.env.RIG_REGISTRY}/${disposableName('broken')}:1`;
    const layer = packTar([{ path: 'file', mode: 0o644, content: Buffer.from(tag) }]);
    const { Os: os, Architecture: architecture } = await inspect('image', BUSYBOX);
    const config = { os, architecture, rootfs: { type: 'layers', diff_ids: [digestOf(tag)] } };
    const files = [fileOf('config', Buffer.from(JSON.stringify(config))), fileOf('layer', layer)];
    const engine = await connect({ host: process.env.DOCKER_HOST });
    await expect(loadImage(engine, { tag, files, config: 'config', layers: ['layer'] })).rejects.toThrow(/diff ?id/i);
    await expect(inspect('image', tag)).rejects.toThrow(/no such image/i);
  });
});
