import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { describe, expect, onTestFinished, test } from 'vitest';
import { stringify } from 'yaml';
import { writeFiles } from '../support/files.ts';
import { BUSYBOX, disposableName, docker, dockerApp, inRig, removeImages } from './support/index.ts';
import { BOTH, KUBERNETES, SUCCESS } from './support/truth.ts';

const REGISTRY = process.env.RIG_REGISTRY;
const DOCKERFILE = `FROM ${BUSYBOX}\nCOPY page /page\nCMD ["sh", "-c", "! grep -q broken /page && exec sleep 9999"]\n`;
const quick = { stop_grace_period: '1s' };

const removingBuilds = (name) => onTestFinished(() => removeImages(`localhost/stowage/built/${name}-*`));

for (const target of BOTH) {
  test.skipIf(!target.isThere())(`one command takes a project to ${target.title}, and each edit after it`, async () => {
    const { app, name, flags, exec, instances, history } = target.create({});
    removingBuilds(name);
    rmSync(join(app.cwd, 'app.dockerapp'));
    const services = {
      web: { build: 'web', image: `${name}-web`, secrets: ['word'], ...quick },
      worker: { image: `${name}-web`, ...quick },
    };
    const compose = stringify({ name, services, secrets: { word: { file: 'word.txt' } } });
    writeFiles(app.cwd, {
      'compose.yaml': compose,
      'word.txt': 'sesame',
      'web/Dockerfile': DOCKERFILE,
      'web/page': 'one',
    });
    const up = (...more) => app('install', '.', '--upgrade', ...flags, ...more);
    const pages = () => Promise.all(['web', 'worker'].map((key) => exec(key, 'cat /page')));

    const prefix = target === KUBERNETES ? ['--image-prefix', `${REGISTRY}/built`] : [];
    if (target === KUBERNETES) {
      expect(await up()).toMatchObject({ exitCode: 1, stderr: expect.stringMatching(/^Error: .*--image-prefix.*\n$/) });
    }
    expect(await up('--dry-run', ...prefix)).toMatchObject({
      ...SUCCESS,
      stderr: expect.stringMatching(/^Would build web as \S+\n$/),
    });
    expect(await up('--atomic', ...prefix)).toMatchObject({
      ...SUCCESS,
      stderr: expect.not.stringContaining('Warning'),
    });
    expect([await pages(), await exec('web', 'cat /run/secrets/word')]).toEqual([['one', 'one'], 'sesame']);

    const before = await instances('web');
    writeFiles(app.cwd, { 'web/README': 'The image does not have this.' });
    expect(await app('diff', name, '.', '--exit-code')).toMatchObject(SUCCESS);
    expect((await up()).stdout).toContain('Nothing changed');
    expect(await instances('web')).toEqual(before);

    writeFiles(app.cwd, { 'web/page': 'two' });
    expect(await app('diff', name, '.', '--exit-code')).toMatchObject({ exitCode: 2 });
    expect(await up('--no-build')).toMatchObject({ stderr: expect.not.stringContaining('Building') });
    expect(await up('--atomic')).toMatchObject(SUCCESS);
    expect(await pages()).toEqual(['two', 'two']);

    const { length } = await history();
    writeFiles(app.cwd, { 'web/Dockerfile': `${DOCKERFILE}RUN echo the last word; exit 3\n` });
    expect(await up('--atomic')).toMatchObject({
      exitCode: 1,
      stderr: expect.stringMatching(
        /Error: compose.yaml:\d+:\d+: cannot build web: .*code: 3\n.*\n {2}\| [\d.]+ the last word\n$/,
      ),
    });
    expect(await history()).toHaveLength(length);

    await app.ok('rollback', name, (await history())[0].revision, '--wait');
    expect(await pages()).toEqual(['one', 'one']);
  });
}

/** A user with a project of these services. */
function project(services, files, rest = {}) {
  const name = disposableName('build');
  removingBuilds(name);
  const app = dockerApp({ 'compose.yaml': stringify({ name, services, ...rest }), ...files });
  const build = async (...words) => {
    const images = JSON.parse(await app.ok('build', '--format', 'json', ...words));
    return Object.fromEntries(images.map(({ service, image }) => [service, image]));
  };
  return { app, name, build };
}

const inImage = (image, command) => docker('run', '--rm', '--network', 'none', image, 'sh', '-c', command);

describe.skipIf(!inRig())('build', () => {
  const common = {
    context: 'web',
    dockerfile: '../Other',
    target: 'first',
    args: { WRITTEN: 'a "b", $$c', FROM_SHELL: null, FROM_FILE: null },
    labels: { note: 'a=b' },
    extra_hosts: ['far=192.0.2.1'],
    shm_size: '16m',
    ulimits: { nofile: 777 },
  };
  const facts =
    'echo "$WRITTEN $FROM_SHELL $FROM_FILE"; grep -c far /etc/hosts; ulimit -n; df -k /dev/shm | grep -c 16384';
  const FILES = {
    Other: `FROM ${BUSYBOX} AS first\nARG WRITTEN\nARG FROM_SHELL\nARG FROM_FILE\nRUN (${facts}) > /facts\nCOPY . /app\nFROM scratch\n`,
    '.env': 'FROM_FILE=file\nTOKEN=from-the-env-file\n',
    'web/.dockerignore': 'private\n.dockerignore',
    'web/page': 'one',
    'web/private': '',
  };

  test.each([
    ['BuildKit', {}],
    ['the classic builder', { DOCKER_BUILDKIT: '0' }],
    ['the classic builder, with no docker program', { PATH: '/nowhere' }],
  ])('takes the keys that all builders know, with %s', async (_, variables) => {
    const inline = { build: { dockerfile_inline: `FROM ${BUSYBOX}\nRUN echo $$((1 + 1)) > /sum` } };
    const { build } = project({ web: { build: common }, inline }, FILES);
    const env = { FROM_SHELL: 'shell', ...variables };
    const images = await build({ env });
    expect(await inImage(images.web, 'cat /facts; ls -A /app')).toBe('a "b", $c shell file\n1\n777\n1\npage');
    expect(await docker('inspect', '--format', '{{.Config.Labels.note}}', images.web)).toBe('a=b');
    expect(await inImage(images.inline, 'cat /sum')).toBe('2');
    expect(await build({ env })).toEqual(images);
  });

  test("takes BuildKit's keys, and neither source nor secrets get into the bundle", async () => {
    const mounts = '--mount=type=secret,id=a --mount=type=secret,id=token --mount=type=ssh,required';
    const Dockerfile = `FROM base\nCOPY --from=more extra /\nRUN ${mounts} cat /run/secrets/* | wc -c > /bytes\nRUN echo marker-of-source >/dev/null\n`;
    const keys = {
      context: 'web',
      additional_contexts: { base: 'service:base', more: './more' },
      secrets: [{ source: 'file', target: 'a' }, 'token'],
      ssh: { default: 'key' },
      cache_to: ['type=inline'],
      provenance: 'mode=min',
    };
    const services = {
      web: { build: keys },
      base: { build: { dockerfile_inline: `FROM ${BUSYBOX}\nRUN echo base > /base` }, profiles: ['never'] },
      both: {
        build: {
          context: 'more',
          dockerfile_inline: 'FROM scratch\nCOPY extra /',
          platforms: ['linux/amd64', 'linux/arm64'],
        },
      },
    };
    const secrets = { file: { file: 'a, b.txt' }, token: { environment: 'TOKEN' } };
    const files = { ...FILES, 'web/Dockerfile': Dockerfile, 'more/extra': 'extra', 'a, b.txt': 'from-a-file' };
    const { app, name, build } = project(services, files, { secrets });
    await execa('ssh-keygen', ['-q', '-t', 'ed25519', '-N', '', '-f', join(app.cwd, 'key')]);

    const images = await build();
    expect(Object.keys(images)).toEqual(['web', 'both']);
    expect(await inImage(images.web, 'cat /base /bytes /extra')).toBe('base\n28\nextra');
    expect(await build()).toEqual(images);
    expect((await app('build', { env: { DOCKER_BUILDKIT: '0' } })).stderr).toContain(
      'services.web.build.ssh needs BuildKit',
    );

    const pushed = await build('--image-prefix', `${REGISTRY}/built`);
    expect(JSON.parse(await docker('buildx', 'imagetools', 'inspect', '--raw', pushed.both)).manifests).toHaveLength(2);
    await app.ok('bundle');
    expect(JSON.parse(readFileSync(join(app.cwd, 'bundle.json'))).images.web.image).toBe(pushed.web);
    const named = /image: (\S+-web:source-\w+)/.exec(await app.ok('render'))[1];
    expect(await docker('buildx', 'imagetools', 'inspect', named)).toContain(pushed.web.split('@')[1]);
    const packed = await docker(
      'run',
      '--rm',
      '--entrypoint',
      'sh',
      `${name}:0.1.0-invoc`,
      '-c',
      'cat /cnab/app/*.dockerapp/*',
    );
    expect(packed).toContain(pushed.web);
    expect(packed).not.toMatch(/marker-of-source|from-a-file|from-the-env-file|PRIVATE KEY/);
  });

  test('a pushed package runs elsewhere, without the source that lay in it', async () => {
    const name = disposableName('built');
    removingBuilds(name);
    const author = dockerApp({
      'a.dockerapp/metadata.yml': `name: ${name}\nversion: 1.0.0`,
      'a.dockerapp/docker-compose.yml': stringify({
        services: { web: { build: { context: 'web', args: { A: '${a}' } }, ...quick } },
      }),
      'a.dockerapp/parameters.yml': 'a: 1',
      'a.dockerapp/web/Dockerfile': DOCKERFILE,
      'a.dockerapp/web/page': 'one',
    });
    expect((await author('install', 'a', '--no-build')).stderr).toContain('has never been built');
    await author.ok('push', 'a', '--tag', `${REGISTRY}/${name}:1`);
    await removeImages(`localhost/stowage/built/${name}-*`);

    const reader = dockerApp();
    const { stderr } = await reader('install', `${REGISTRY}/${name}:1`, '--wait', '--set', 'a=2');
    expect(stderr).toMatch(/^Warning: .*services.web.build has changed since the image was built/m);
    expect(await reader('status', name, '--exit-code')).toMatchObject(SUCCESS);
    expect(await reader.ok('inspect', `${REGISTRY}/${name}:1`)).not.toContain('Attachment');
  });
});
