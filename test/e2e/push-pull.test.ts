import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { execa } from 'execa';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { digestOf } from '../../src/base/digest.ts';
import { IMAGE_TYPES } from '../../src/clients/oci/descriptor.ts';
import {
  BUSYBOX,
  disposableName,
  docker,
  dockerApp,
  environmentOf,
  eventually,
  executable,
  HELLO_COMPOSE,
  helloUser,
  inRig,
  inspect,
  removeImages,
  run,
  singleFile,
  stackObjects,
} from './support/index.ts';
import { disposableNamespace, inKubernetes } from './support/kubernetes.ts';
import { LOGIN, startRegistry, watchRegistry } from './support/registry.ts';

const NO_ENGINE = { env: { DOCKER_HOST: 'unix:///nonexistent/docker.sock' } };
const digestIn = (output) => /sha256:[0-9a-f]{64}/.exec(output)[0];

async function skopeo(reference, ...flags) {
  const { stdout, stderr } = await run('skopeo', [
    'inspect',
    '--tls-verify=false',
    '--raw',
    ...flags,
    `docker://${reference}`,
  ]);
  if (!stdout) throw new Error(stderr);
  return { ...JSON.parse(stdout), digest: digestOf(stdout) };
}

const idle = (name, image = BUSYBOX, version = '0.1.0') =>
  singleFile(
    name,
    `services:\n  web:\n    image: ${image}\n    command: [sleep, '600']\n    stop_grace_period: 1s\n`,
    '',
    version,
  );

describe.runIf(inRig())('bundles in a registry', () => {
  const servers = {};
  let shared = '';
  let refuses = () => false;
  beforeAll(async () => {
    shared = mkdtempSync(join(tmpdir(), 'stowage-push-'));
    servers.registry = await startRegistry();
    servers.watched = await watchRegistry(
      servers.registry.host,
      (request, answer) => refuses(request) && answer.writeHead(400).end(),
    );
  });
  afterAll(async () => {
    await Promise.all(Object.values(servers).map((server) => server.stop()));
    rmSync(shared, { recursive: true });
  });

  function watch() {
    onTestFinished(async () => {
      refuses = () => false;
      await removeImages(`${servers.watched.host}/*/*`);
    });
    return servers.watched;
  }

  /** Those who push share one machine's caches, so the installer's large layers are compressed only once. */
  function publisher(app) {
    mkdirSync(join(app.config, 'app'));
    for (const cache of ['image-cache', 'blob-locations']) {
      mkdirSync(join(shared, cache), { recursive: true });
      symlinkSync(join(shared, cache), join(app.config, 'app', cache));
    }
    return app;
  }

  test('another machine reads, installs and upgrades with nothing but the reference', async () => {
    const { app: author, name, port, answers } = await helloUser();
    const watched = watch();
    const repository = `${watched.host}/team/${name}.dockerapp`;
    const reference = `${repository}:0.1.0`;
    const pushed = await publisher(author)('push', '--namespace', `${watched.host}/team`);
    expect(pushed.stderr).toContain(`Taking ${BUSYBOX} from the engine`);
    expect(pushed.stdout).toContain(`Successfully pushed bundle to ${reference}.`);
    await removeImages(`${name}:*`);

    const index = await skopeo(reference);
    expect(index.digest).toBe(digestIn(pushed.stdout));
    expect(index.annotations).toMatchObject({
      'org.opencontainers.image.title': name,
      'io.cnab.runtime_version': 'v1.2.0',
    });
    expect(index.manifests.map(({ annotations }) => annotations)).toEqual([
      { 'io.cnab.manifest.type': 'config' },
      { 'io.cnab.manifest.type': 'invocation' },
      { 'io.cnab.manifest.type': 'component', 'io.cnab.component.name': 'hello' },
    ]);
    const [config, installer] = await Promise.all(
      index.manifests.map(({ digest }) => skopeo(`${repository}@${digest}`)),
    );
    expect(config.config.mediaType).toBe('application/vnd.cnab.config.v1+json');
    const image = `${repository}@${index.manifests[2].digest}`;

    const user = dockerApp();
    watched.reset();
    expect(await user.ok('render', reference, '-s', 'text=seen', NO_ENGINE)).toMatch(
      new RegExp(`TEXT: seen[^]*${image}|${image}[^]*TEXT: seen`),
    );
    const blobs = watched.requests.filter(({ url }) => url.includes('/blobs/')).map(({ url }) => digestIn(url));
    expect(blobs).toEqual([config.config.digest, installer.layers.at(-1).digest]);

    watched.reset();
    expect(await user.ok('inspect', `${repository}@${index.digest}`, NO_ENGINE)).toContain(BUSYBOX);
    expect(await user.ok('validate', reference, NO_ENGINE)).toBe(`Validated "${reference}"\n`);
    await user.ok('helm', reference, NO_ENGINE);
    const templates = join(user.cwd, `${name}.chart/templates`);
    expect(
      readdirSync(templates)
        .map((file) => readFileSync(join(templates, file)))
        .join(),
    ).toContain(image);
    expect(watched.requests).toEqual([]);

    const deployed = async () => (await inspect('service', `${name}_hello`)).Spec.TaskTemplate.ContainerSpec.Image;
    await user.ok('install', reference);
    await answers('first');
    expect(await deployed()).toBe(image);
    await user.ok('upgrade', name, '-s', 'text=second', '--driver', 'local');
    expect([await deployed(), await environmentOf(`${name}_hello`)]).toEqual([image, ['TEXT=second']]);
    expect(await user.ok('list')).toContain(reference);

    writeFileSync(
      join(author.cwd, 'hello.dockerapp'),
      singleFile(name, HELLO_COMPOSE, `port: ${port}\ntext: first`, '0.2.0'),
    );
    await author.ok('push', '-t', reference);
    expect(await user.ok('inspect', reference)).toContain(`${name} 0.1.0`);
    await user.ok('upgrade', name, '--app-name', reference, '--pull');
    expect(await user.ok('list')).toContain('(0.2.0)');
    expect(await user.ok('status', name)).toContain(`${name}_hello`);
    await user.ok('uninstall', name);
    expect(await stackObjects(name, 'service')).toEqual([]);
  });

  test.runIf(inKubernetes())('Kubernetes runs the copy of the image', async () => {
    const [name, namespace, watched] = [disposableName('pods'), disposableNamespace(), watch()];
    const reference = `${watched.host}/team/${name}:1`;
    await publisher(dockerApp({ 'a.dockerapp': idle(name) })).ok('push', '-t', reference);
    const user = dockerApp();
    await user.ok('install', reference, '-o', 'kubernetes', '-n', namespace.name, '--driver', 'local', NO_ENGINE);
    const image = `${watched.host}/team/${name}@${(await skopeo(reference)).manifests[2].digest}`;
    const images = async () => (await namespace.list('pods')).map(({ spec }) => spec.containers[0].image);
    await eventually(async () => expect(await images()).toEqual([image]));
    await user.ok('uninstall', name, NO_ENGINE);
  });

  test('the same package gives the same digests, and other packages upload only kilobytes', async () => {
    const [name, watched] = [disposableName('same'), watch()];
    const app = publisher(dockerApp({ 'a.dockerapp': idle(name), 'b.dockerapp': idle(name, BUSYBOX, '2.0+b') }));
    const built = async () => [await app.ok('bundle', 'a', '-o', '-'), await inspect('image', `${name}:0.1.0-invoc`)];
    const [bundle, image] = await built();
    // Loading an image again would change its LastTagTime.
    expect(await built()).toEqual([bundle, image]);
    const first = digestIn(await app.ok('push', 'a', '-t', `${watched.host}/${name}/a`));
    await removeImages(`${name}:*`);
    expect(await built()).toMatchObject([bundle, { Id: image.Id }]);

    watched.reset();
    expect(digestIn(await app.ok('push', 'a', '-t', `${watched.host}/${name}/again`))).toBe(first);
    expect(await app.ok('push', 'b', '--namespace', watched.host, '--repo', `${name}/b`)).toContain('/b:2.0_b.');
    expect(watched.uploaded).toBeLessThan(50_000);

    const other = await startRegistry();
    onTestFinished(other.stop);
    const moved = await dockerApp().ok(
      'push',
      `${watched.host}/${name}/a:0.1.0`,
      '-t',
      `${other.host}/moved:1`,
      NO_ENGINE,
    );
    expect([digestIn(moved), (await skopeo(`${other.host}/moved:1`)).digest]).toEqual([first, first]);
  });

  test.each([
    { auth: 'basic', tls: true },
    { auth: 'token', tls: false },
  ])('a registry with $auth logins', async (options) => {
    const [name, watched, guarded] = [disposableName('login'), watch(), await startRegistry(options)];
    onTestFinished(guarded.stop);
    const [author, user] = [publisher(dockerApp({ 'a.dockerapp': idle(name) })), dockerApp()];
    const [open, closed] = [`${watched.host}/team/${name}:1`, `${guarded.host}/${name}:1`];
    const flags = options.tls ? ['--insecure-registries', guarded.host] : [];
    const digest = digestIn(await author.ok('push', '-t', open));
    expect((await user('pull', closed, ...flags)).stderr).toContain(`docker login ${guarded.host}`);
    const answer = JSON.stringify({ Username: LOGIN.username, Secret: LOGIN.password });
    writeFileSync(join(author.cwd, 'docker-credential-own'), `#!/bin/sh\ncat >/dev/null\necho '${answer}'\n`, {
      mode: 0o755,
    });
    writeFileSync(join(author.config, 'config.json'), JSON.stringify({ credHelpers: { [guarded.host]: 'own' } }));
    writeFileSync(join(user.config, 'config.json'), JSON.stringify({ auths: guarded.auths }));
    await author.ok('push', open, '-t', closed, ...flags, { env: { PATH: `${author.cwd}:${process.env.PATH}` } });
    expect(digestIn(await user.ok('pull', closed, ...flags))).toBe(digest);
  });

  test('an image for several platforms stays whole unless --platform says otherwise', async () => {
    const [name, watched] = [disposableName('multi'), watch()];
    const repository = `${watched.host}/${name}/web`;
    await docker('tag', BUSYBOX, `${repository}:one`);
    await docker('push', `${repository}:one`);
    const mediaType = 'application/vnd.docker.distribution.manifest.list.v2+json';
    const url = `http://${watched.host}/v2/${name}/web/manifests`;
    const one = await fetch(`${url}/one`, { headers: { accept: IMAGE_TYPES.join(', ') } });
    const text = await one.text();
    const entry = { mediaType: one.headers.get('content-type'), digest: digestOf(text), size: text.length };
    const manifests = ['amd64', 'arm64'].map((architecture) => ({ ...entry, platform: { os: 'linux', architecture } }));
    const body = JSON.stringify({ schemaVersion: 2, mediaType, manifests });
    await fetch(`${url}/all`, { method: 'PUT', headers: { 'content-type': mediaType }, body });

    const app = publisher(dockerApp({ 'a.dockerapp': idle(name, `${repository}:all`) }));
    const target = `${watched.host}/${name}/app`;
    const component = async (...flags) => {
      await app.ok('push', '-t', `${target}:1`, ...flags);
      return skopeo(`${target}@${(await skopeo(`${target}:1`)).manifests[2].digest}`);
    };
    expect((await component()).digest).toBe(digestOf(body));
    expect((await component('--platform', 'linux/arm64/v8')).manifests).toEqual([manifests[1]]);
    const { stderr } = await app('push', '-t', `${target}:1`, '--platform', 'linux/s390x');
    expect(stderr).toContain('is not made for linux/s390x. It has: linux/amd64, linux/arm64.');
  });

  test('a failed or killed push leaves the old tag, a failed pull no entry, and a strict registry gets plainer forms', async () => {
    const name = disposableName('faults');
    const watched = watch();
    const reference = `${watched.host}/team/${name}:1`;
    const app = publisher(dockerApp({ 'a.dockerapp': idle(name), 'b.dockerapp': idle(name, BUSYBOX, '2') }));
    const old = digestIn(await app.ok('push', 'a', '-t', reference));
    expect(watched.requests.findLast(({ method }) => method === 'PUT').url).toBe(`/v2/team/${name}/manifests/1`);

    let uploads = 0;
    refuses = ({ method, url }) => method === 'PUT' && url.includes('/blobs/') && ++uploads > 2;
    expect((await app('push', 'b', '-t', reference)).exitCode).toBe(1);
    expect((await skopeo(reference)).digest).toBe(old);

    const killed = execa(executable('docker-app'), ['push', 'b', '-t', reference], {
      cwd: app.cwd,
      env: { DOCKER_CONFIG: app.config },
      reject: false,
    });
    refuses = ({ method, url }) => method === 'PUT' && url.includes('/manifests/') && killed.kill('SIGKILL');
    expect((await killed).signal).toBe('SIGKILL');
    expect((await skopeo(reference)).digest).toBe(old);

    let downloads = 0;
    refuses = ({ url }) => url.includes('/blobs/') && ++downloads > 1;
    const user = dockerApp();
    expect((await user('pull', reference)).exitCode).toBe(1);
    expect(existsSync(join(user.config, 'app'))).toBe(false);

    refuses = ({ method, headers }) => method === 'PUT' && headers['content-type'].includes('.oci.');
    await app.ok('push', 'b', '-t', reference);
    const { mediaType, manifests } = await skopeo(reference);
    expect([mediaType, manifests[0].mediaType]).toEqual([
      'application/vnd.docker.distribution.manifest.list.v2+json',
      'application/vnd.docker.distribution.manifest.v2+json',
    ]);
    expect(await user.ok('pull', reference)).toContain(`Successfully pulled "${name}" (2) from ${reference}.`);
  });
});
