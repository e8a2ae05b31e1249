import { once } from 'node:events';
import { chmodSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { parse } from 'yaml';
import { packTar } from '../../src/base/archive/tar.ts';
import { digestOf } from '../../src/base/digest.ts';
import { BUSYBOX, disposableName, dockerApp, inRig, inspect, removeImages } from './support/index.ts';
import { startRegistry } from './support/registry.ts';

const DOCKER = 'application/vnd.docker.distribution.manifest.v2+json';
const COMPOSE = `# The one service\nservices:\n  web:\n    image: ${BUSYBOX}\n    command: [echo, '\${text}']\n`;
const OLD_FILES = {
  'metadata.yml': 'name: old\nversion: 1.0.0\nnamespace: team\n',
  'docker-compose.yml': COMPOSE,
  'settings.yml': 'text: vintage\n',
  'docs/note.txt': 'attached',
};
const read = (app, path) => readFileSync(join(app.cwd, path), 'utf8');

describe.runIf(inRig())('fork, and what Docker App pushed', () => {
  const registry = {};
  beforeAll(async () => {
    Object.assign(registry, await startRegistry());
  });
  afterAll(() => registry.stop());

  async function putBlob(repository, mediaType, content) {
    const { headers } = await fetch(`http://${registry.host}/v2/${repository}/blobs/uploads/`, { method: 'POST' });
    const digest = digestOf(content);
    await fetch(`${headers.get('location')}&digest=${digest}`, { method: 'PUT', body: content });
    return { mediaType, digest, size: Buffer.byteLength(content) };
  }

  async function putManifest(repository, tag, mediaType, document) {
    const body = JSON.stringify({ schemaVersion: 2, mediaType, ...document });
    const options = { method: 'PUT', headers: { 'content-type': mediaType }, body };
    const answer = await fetch(`http://${registry.host}/v2/${repository}/manifests/${tag}`, options);
    expect(answer.status).toBe(201);
    return { mediaType, digest: digestOf(body), size: body.length };
  }

  async function putImage(repository, tag, config, files) {
    const entries = Object.entries(files).map(([path, text]) => ({ path, mode: 0o600, content: Buffer.from(text) }));
    return putManifest(repository, tag, DOCKER, {
      config: await putBlob(repository, 'application/vnd.docker.container.image.v1+json', JSON.stringify(config)),
      layers: [
        await putBlob(repository, 'application/vnd.docker.image.rootfs.diff.tar.gzip', gzipSync(packTar(entries))),
      ],
    });
  }

  /** docker-registry does not take this kind of manifest, so a server of one document stands in. */
  async function servePayload(files) {
    const mediaType = 'application/vndr.docker.config';
    const body = JSON.stringify({ schemaVersion: 2, mediaType, payload: JSON.stringify(files) });
    const server = createServer((_, answer) => answer.setHeader('content-type', mediaType).end(body));
    await once(server.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => server.close().closeAllConnections());
    return `127.0.0.1:${server.address().port}/team/old.dockerapp:1.0.0`;
  }

  async function expectReadable(reference) {
    const user = dockerApp();
    const rendered = await user.ok('render', reference);
    expect(rendered).toContain('vintage');
    await user.ok('fork', reference, 'new');
    expect(read(user, 'new.dockerapp/docs/note.txt')).toBe('attached');
    expect(parse(read(user, 'new.dockerapp/metadata.yml'))).toMatchObject({
      name: 'new',
      namespace: '',
      parents: [{ name: 'old', namespace: 'team', version: '1.0.0' }],
    });
    return rendered;
  }

  test('a fork keeps comments and attachments, records its parents, and never overwrites', async () => {
    const name = disposableName('origin');
    const maintainers = [{ name: 'Ann', email: 'ann@example.com' }];
    const author = dockerApp({
      'a.dockerapp/metadata.yml': `# About\nname: ${name} # short\nversion: 1.10\nnamespace: ${registry.host}/team\nmaintainers: ${JSON.stringify(maintainers)}\n`,
      'a.dockerapp/docker-compose.yml': COMPOSE,
      'a.dockerapp/parameters.yml': 'text: hi # greeting\n',
      'a.dockerapp/bin/start': 'true',
    });
    chmodSync(join(author.cwd, 'a.dockerapp/bin/start'), 0o755);
    await author.ok('push', '--tag', 'stable');

    const user = dockerApp();
    const fork = ['fork', `${registry.host}/team/${name}.dockerapp:stable`, 'mine/copy', '--path', 'apps/new'];
    expect(await user.ok(...fork, '-m', 'no:bo@example.com')).toBe('Created "apps/new/copy.dockerapp"\n');
    const copy = 'apps/new/copy.dockerapp';
    const metadata = read(user, `${copy}/metadata.yml`);
    expect(metadata).toMatch(/^# About\nname: copy # short\nversion: 1\.10\nnamespace: mine\n/);
    expect(parse(metadata, { version: '1.1' })).toMatchObject({
      maintainers: [{ name: 'no', email: 'bo@example.com' }],
      parents: [{ name, namespace: `${registry.host}/team`, version: '1.10', maintainers }],
    });
    expect(read(user, `${copy}/docker-compose.yml`)).toBe(COMPOSE);
    expect(read(user, `${copy}/parameters.yml`)).toBe('text: hi # greeting\n');
    expect(statSync(join(user.cwd, copy, 'bin/start')).mode & 0o100).toBe(0o100);

    expect(await user(...fork)).toMatchObject({ exitCode: 1, stderr: expect.stringContaining('already exists') });
    expect(read(user, `${copy}/metadata.yml`)).toBe(metadata);
    await user.ok('fork', copy, 'third');
    expect(parse(read(user, 'third.dockerapp/metadata.yml')).parents.map((one) => one.name)).toEqual([name, 'copy']);
  });

  test('both forms of v0.6', async () => {
    await putImage('six', '1', { os: 'config', architecture: 'config' }, OLD_FILES);
    await expectReadable(`${registry.host}/six:1`);
    await expectReadable(await servePayload(OLD_FILES));

    const [user, name] = [dockerApp(), disposableName('six')];
    onTestFinished(() => removeImages('old:1.0.0-*'));
    await user.ok('install', `${registry.host}/six:1`, '--name', name);
    expect((await inspect('service', `${name}_web`)).Spec.TaskTemplate.ContainerSpec.Args).toEqual(['echo', 'vintage']);
    await user.ok('uninstall', name);
  });

  test('the form of v0.8', async () => {
    const files = Object.entries(OLD_FILES).map(([path, text]) => [`cnab/app/old.dockerapp/${path}`, text]);
    const image = await putImage('eight', 'invoc', { os: 'linux' }, Object.fromEntries(files));
    const parameters = { 'com.docker.app.orchestrator': { type: 'string', destination: { env: 'ORCHESTRATOR' } } };
    const blob = JSON.stringify({ schema_version: 'v1.0.0-WD', parameters, actions: null, credentials: null });
    const config = await putBlob('eight', 'application/vnd.docker.container.image.v1+json', blob);
    const as = (type, more) => ({ annotations: { 'io.cnab.manifest.type': type, ...more } });
    await putManifest('eight', '1', 'application/vnd.oci.image.index.v1+json', {
      annotations: { 'org.opencontainers.image.title': 'old', 'org.opencontainers.image.version': '1.0.0' },
      manifests: [
        { ...(await putManifest('eight', 'config', DOCKER, { config, layers: [config] })), ...as('config') },
        { ...image, ...as('invocation') },
        {
          ...image,
          ...as('component', { 'io.cnab.component.name': 'web', 'io.cnab.component.original_name': BUSYBOX }),
        },
      ],
    });
    expect(await expectReadable(`${registry.host}/eight:1`)).toContain(`${registry.host}/eight@${image.digest}`);
  });

  test('what is no application, or reaches outside its folder, writes nothing', async () => {
    const escaping = { ...OLD_FILES, '../outside': 'x' };
    await putImage('bad', 'escapes', { os: 'config' }, escaping);
    await putImage('bad', 'image', { os: 'linux' }, OLD_FILES);
    const user = dockerApp({ 'apps/hello.dockerapp': '' });
    for (const [argument, message] of [
      [`${registry.host}/bad:escapes`, 'leads outside the package'],
      [await servePayload(escaping), 'leads outside the package'],
      [`${registry.host}/bad:image`, 'is an image, not an application'],
      [`${registry.host}/bad:none`, 'is not in the registry'],
      ['helo', 'There is no file or folder helo.dockerapp.'],
      ['apps/helo', 'There is no file or folder apps/helo.dockerapp.'],
    ]) {
      expect(await user('fork', argument, 'new')).toMatchObject({
        exitCode: 1,
        stderr: expect.stringContaining(message),
      });
    }
    expect((await user('fork', `${registry.host}/bad:none`, '../new')).stderr).toContain(
      'Give the folder with --path.',
    );
    expect([readdirSync(user.cwd), readdirSync(user.config)]).toEqual([['apps'], []]);
  });
});
