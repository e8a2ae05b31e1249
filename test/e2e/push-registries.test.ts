import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { copyGraph } from '../../src/clients/oci/copy.ts';
import { MEDIA_TYPES } from '../../src/clients/oci/descriptor.ts';
import { readManifest } from '../../src/clients/oci/manifest.ts';
import { dockerApp } from './support/index.ts';
import { startRegistry } from './support/registry.ts';
import { client, memory, watch } from './support/registry-client.ts';

const NO_ENGINE = { DOCKER_HOST: 'unix:///nonexistent/docker.sock' };

async function registry(options) {
  const started = await startRegistry(options);
  onTestFinished(started.stop);
  return started;
}

/** A user with a bundle whose images are in a registry that is watched. The service's is an index. */
async function publisher() {
  const source = await watch(await registry());
  const publish = (name, root) => copyGraph(memory, client().repository(`${source.host}/${name}`), root, { tag: '1' });
  const newImage = () => memory.image([memory.layer(100)]);
  await publish('installer', newImage());
  await publish('web', memory.index([newImage(), newImage()]));
  const entry = (name) => ({ imageType: 'docker', image: `${source.host}/${name}:1` });
  const images = { invocationImages: [entry('installer')], images: { web: entry('web') } };
  const files = {
    'bundle.json': JSON.stringify({ schemaVersion: 'v1.2.0', name: 'shop', version: '1.0.0', ...images }),
  };
  // Each push is from a new machine, as in CI.
  const push = (to, env) => dockerApp(files)('push', 'bundle.json', '-t', to, { env: { ...NO_ENGINE, ...env } });
  return { source, push, moveTag: () => publish('web', newImage()) };
}

describe('a repeated push', () => {
  const downloads = ({ requests }) =>
    requests.splice(0).filter(({ method, url }) => method === 'GET' && url.includes('/manifests/')).length;

  test('downloads from the source only the manifests that are new', async () => {
    const [{ source, push, moveTag }, { host }] = await Promise.all([publisher(), registry()]);
    source.reset();
    const first = await push(`${host}/shop:1`);
    expect([first.exitCode, downloads(source)]).toEqual([0, 4]);
    expect([(await push(`${host}/shop:1`)).stdout, downloads(source)]).toEqual([first.stdout, 0]);

    await moveTag();
    source.reset();
    const moved = await push(`${host}/shop:1`);
    expect([moved.exitCode, downloads(source)]).toEqual([0, 1]);
    expect(moved.stdout).not.toBe(first.stdout);
  });

  test('puts back a layer that the registry has lost', async () => {
    const [{ push }, { host, storage }] = await Promise.all([publisher(), registry()]);
    await push(`${host}/shop:1`);
    const repository = client().repository(`${host}/shop`);
    const [layer] = (await readManifest(repository, (await readManifest(repository, '1')).manifests[1])).layers;
    rmSync(join(storage, 'docker/registry/v2/repositories/shop/_layers', ...layer.digest.split(':')), {
      recursive: true,
    });
    expect(await repository.has(layer)).toBe(false);
    await push(`${host}/shop:1`);
    expect(await repository.has(layer)).toBe(true);
  });
});

describe('a registry with repository classes', () => {
  test("gets the bundle under an image's media type", async () => {
    const [{ push }, { host, auths }] = await Promise.all([
      publisher(),
      registry({ auth: 'token', classes: ['image'] }),
    ]);
    const env = { DOCKER_AUTH_CONFIG: JSON.stringify({ auths }) };
    expect(await push(`${host}/shop:1`, env)).toMatchObject({ exitCode: 0 });
    const repository = client({ config: { auths } }).repository(`${host}/shop`);
    const { config } = await readManifest(repository, (await readManifest(repository, '1')).manifests[0]);
    expect(config.mediaType).toBe(MEDIA_TYPES.ociConfig);
    expect(await dockerApp().ok('pull', `${host}/shop:1`, { env })).toContain('Successfully pulled "shop"');
  });

  test('that takes no images is quoted, and no login is asked for', async () => {
    const [{ push }, { host }] = await Promise.all([publisher(), registry({ classes: ['plugin'] })]);
    const { exitCode, stderr } = await push(`${host}/shop:1`);
    expect([exitCode, stderr.split('\n').at(-2)]).toEqual([
      1,
      `Error: cannot push to ${host}/shop: ${host} answered 403 (registry does not allow image manifest)`,
    ]);
  });
});

test('a 403 in other words gets the plainer forms too', async () => {
  const [{ push }, real] = await Promise.all([publisher(), registry()]);
  const refuses = ({ method, url, headers }) =>
    method === 'PUT' && url.endsWith('/1') && headers['content-type'] === MEDIA_TYPES.ociIndex;
  const { host } = await watch(real, (call, answer) => refuses(call) && answer.writeHead(403).end());
  expect(await push(`${host}/shop:1`)).toMatchObject({ exitCode: 0 });
  expect((await client().repository(`${host}/shop`).resolve('1')).descriptor.mediaType).toBe(MEDIA_TYPES.dockerIndex);
});

test('a DOCKER_AUTH_CONFIG that cannot be used is named beside the refusal', async () => {
  const { host } = await registry({ auth: 'basic' });
  const { stderr } = await dockerApp()('pull', `${host}/shop:1`, { env: { DOCKER_AUTH_CONFIG: 'hunter2' } });
  expect(stderr).toMatch(
    /^Warning: DOCKER_AUTH_CONFIG is ignored, since it is not valid JSON.*\nError: .*without a login/,
  );
  expect(stderr).not.toContain('hunter2');
});
