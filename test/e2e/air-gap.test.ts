import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { forwardPort } from './support/forward.ts';
import {
  BUSYBOX,
  disposableName,
  docker,
  dockerApp,
  eventually,
  fetchText,
  HELLO_COMPOSE,
  hasContainerdStore,
  inRig,
  inspect,
  singleFile,
  startSecondEngine,
} from './support/index.ts';
import { startRegistry } from './support/registry.ts';

const NO_ENGINE = { env: { DOCKER_HOST: 'unix:///nonexistent/docker.sock' } };
const digestIn = (output) => /sha256:[0-9a-f]{64}/.exec(output)[0];
const sha256 = (bytes) => `sha256:${createHash('sha256').update(bytes).digest('hex')}`;
const skopeo = async (...args) => (await execa('skopeo', args, { stripFinalNewline: false })).stdout;

/** The ID that the rig's kind of image store gives the image with this manifest. */
const idOf = async (manifest) => ((await hasContainerdStore()) ? sha256(manifest) : JSON.parse(manifest).config.digest);

async function registry() {
  const started = await startRegistry();
  onTestFinished(started.stop);
  return started;
}

function author(image = BUSYBOX) {
  const name = disposableName('gap');
  const compose = HELLO_COMPOSE.replace(BUSYBOX, image);
  return { name, app: dockerApp({ 'hello.dockerapp': singleFile(name, compose, 'port: 8080\ntext: first') }) };
}

describe.skipIf(!inRig())('across an air gap', () => {
  const far = {};
  beforeAll(async () => {
    Object.assign(far, await startSecondEngine());
    await far.docker('swarm', 'init', '--advertise-addr', far.address);
  });
  afterAll(() => far.stop?.());

  /** Installs on the far engine, and leaves it without images again. */
  async function runsFar(user, reference, port) {
    const there = { env: { DOCKER_HOST: far.socket } };
    await user.ok('install', reference, '--name', `far${port}`, '-s', `port=${port}`, there);
    await eventually(async () => (await fetchText(`http://${far.address}:${port}`)) === 'first');
    const image = await far.docker('service', 'ls', '--format', '{{.Image}}');
    await user.ok('uninstall', `far${port}`, there);
    await eventually(async () => (await far.docker('ps', '-aq')) === '');
    await far.docker('image', 'prune', '--all', '--force');
    expect(await far.docker('images', '-aq')).toBe('');
    return image;
  }

  test('an application goes from one registry to another, or to an engine, with its digests', async () => {
    const [a, b] = await Promise.all([registry(), registry()]);
    const { app } = author();
    const [first, second] = [`${a.host}/team/hello:1`, `${b.host}/site/hello:2`];
    const file = join(app.cwd, 'hello.tar');
    const digest = digestIn(await app.ok('push', 'hello', '-t', first));
    const courier = dockerApp();
    expect(digestIn(await courier.ok('save', first, '-o', file, NO_ENGINE))).toBe(digest);
    const piped = await courier.ok('save', first, '-o', '-', { ...NO_ENGINE, encoding: 'buffer' });
    expect(sha256(piped)).toBe(sha256(readFileSync(file)));
    await a.stop();

    const raw = await skopeo('inspect', '--raw', `oci-archive:${file}:${BUSYBOX}`);
    const busybox = JSON.parse(raw);
    expect(await idOf(raw)).toBe((await inspect('image', BUSYBOX)).Id);

    expect(digestIn(await dockerApp().ok('load', file, '-t', second, NO_ENGINE))).toBe(digest);
    expect(sha256(await skopeo('inspect', '--raw', '--tls-verify=false', `docker://${second}`))).toBe(digest);
    onTestFinished(await forwardPort(far, Number(b.host.split(':')[1])));
    expect(await far.docker('images', '-aq')).toBe('');
    expect(await runsFar(dockerApp(), second, 8081)).toContain(`${b.host}/site/hello`);
    await b.stop();

    const user = dockerApp();
    const there = { env: { DOCKER_HOST: far.socket } };
    const damaged = readFileSync(file);
    damaged[damaged.indexOf(busybox.layers[0].digest.replace(':', '/')) + 2000] ^= 1;
    const refused = await user('load', '-', { ...there, input: damaged });
    expect(refused).toMatchObject({ exitCode: 1, stderr: expect.stringContaining('from standard input is damaged') });
    expect([await far.docker('images', '-aq'), readdirSync(user.config)]).toEqual(['', []]);

    expect(await user.ok('load', file, there)).toBe(`Loaded ${first}. Digest is ${digest}.\n`);
    expect(await user.ok('render', first, NO_ENGINE)).toContain('TEXT: first');
    expect(await runsFar(user, first, 8082)).toMatch(/^localhost\/stowage\/loaded:sha256-/);
  }, 480_000);

  test("a multi-platform image stays whole, and the engine gets its own platform's", async () => {
    const { host } = await registry();
    const { Architecture, Id } = await inspect('image', BUSYBOX);
    const manifests = [];
    for (const architecture of ['s390x', Architecture]) {
      const tag = `${host}/multi:${architecture}`;
      if (architecture === Architecture) await docker('tag', BUSYBOX, tag);
      else await execa('docker', ['import', '-', tag], { input: Buffer.alloc(1024) });
      await docker('push', tag).finally(() => docker('rmi', tag));
      const raw = await skopeo('inspect', '--raw', '--tls-verify=false', `docker://${tag}`);
      const platform = { os: 'linux', architecture };
      manifests.push({ mediaType: JSON.parse(raw).mediaType, digest: sha256(raw), size: raw.length, platform });
    }
    const mediaType = 'application/vnd.docker.distribution.manifest.list.v2+json';
    const body = JSON.stringify({ schemaVersion: 2, mediaType, manifests });
    await fetch(`http://${host}/v2/multi/manifests/1`, { method: 'PUT', headers: { 'content-type': mediaType }, body });

    const image = `${host}/multi:1`;
    const { app, name } = author(image);
    await app.ok('save', 'hello', '-o', 'hello.tgz');
    const file = join(app.cwd, 'hello.tgz');
    const other = JSON.parse(
      await skopeo('--override-arch=s390x', 'inspect', '--config', `oci-archive:${file}:${image}`),
    );
    expect(other.rootfs.diff_ids).toEqual([sha256(Buffer.alloc(1024))]);

    onTestFinished(() => far.docker('image', 'prune', '--all', '--force'));
    const [user, there] = [dockerApp(), { env: { DOCKER_HOST: far.socket } }];
    expect(await user.ok('load', file, there)).toContain(`Loaded ${name}:0.1.0.`);
    const loaded = `localhost/stowage/loaded:${sha256(body).replace(':', '-')}`;
    expect(await far.docker('image', 'inspect', '--format', '{{.Id}}', loaded)).toBe(Id);

    await user.ok('push', `${name}:0.1.0`, '-t', `${host}/onward:1`, there);
    const raw = (at) => skopeo('inspect', '--raw', '--tls-verify=false', `docker://${host}/${at}`);
    const { digest } = JSON.parse(await raw('onward:1')).manifests[2];
    expect(await idOf(await raw(`onward@${digest}`))).toBe(Id);
  }, 480_000);
});
