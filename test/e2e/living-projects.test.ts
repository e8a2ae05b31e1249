import { appendFileSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { describe, expect, onTestFinished, test } from 'vitest';
import { parse, stringify } from 'yaml';
import { snapshot } from '../actions/scaffolding/support.ts';
import { scratch, writeFiles } from '../support/files.ts';
import { baseImage, disposableName, docker, dockerTemplate, inRig, removeImages, run } from './support/index.ts';
import { checkOut, hasHistory } from './support/released.ts';
import { SUCCESS, SWARM } from './support/truth.ts';

const REGISTRY = process.env.RIG_REGISTRY;

/** The rig has Flask, but neither the official Python image nor a way to PyPI. */
const PYTHON = `FROM ${REGISTRY}/rig/flask:1
USER root
COPY --chmod=755 <<"END" /usr/local/bin/python
#!/bin/sh
[ "$2" = venv ] || exec python3 "$@"
mkdir -p "$3/bin"
echo '#!/bin/sh' > "$3/bin/pip"
printf '#!/bin/sh\\nexec python3 -m gunicorn\\n' > "$3/bin/gunicorn"
chmod +x "$3"/bin/*
END
`;

const editorIn = (cwd) => ({
  read: (path) => readFileSync(join(cwd, path), 'utf8'),
  edit: (path, from, to) => writeFileSync(join(cwd, path), readFileSync(join(cwd, path), 'utf8').replace(from, to)),
});

test.runIf(inRig())('the whole life of a built-in application', { timeout: 400_000 }, async () => {
  const { app, name, exec, instances } = SWARM.create({});
  onTestFinished(() => removeImages(`localhost/stowage/built/${name}-*`));
  rmSync(join(app.cwd, 'app.dockerapp'));
  const { read, edit } = editorIn(app.cwd);
  const user = dockerTemplate();
  const template = (...words) => user(...words, '--path', app.cwd);
  const up = () => app('install', '.', '--upgrade', '--atomic');
  const page = () =>
    exec('back', `python -c "import urllib.request as r; print(r.urlopen('http://127.0.0.1:8080/').read().decode())"`);
  const port = () =>
    docker('service', 'inspect', `${name}_back`, '--format', '{{range .Endpoint.Ports}}{{.PublishedPort}}{{end}}');

  await execa('docker', ['build', '--quiet', '--tag', `${name}-python`, '-'], { input: PYTHON });
  const redis = {
    image: `${REGISTRY}/rig/redis:1`,
    deploy: { endpoint_mode: 'dnsrr' },
    healthcheck: { interval: '1s' },
  };
  const back = {
    build: { additional_contexts: { 'python:3.14-slim': `docker-image://${name}-python` } },
    healthcheck: { interval: '2s' },
  };
  const override = (services) =>
    writeFiles(app.cwd, {
      'compose.override.yaml': stringify({ name, services: { back, cache: redis, ...services } }),
    });

  expect(await template('scaffold', 'flask-redis', '--name', name, '--set', 'back.externalPort=28461')).toMatchObject(
    SUCCESS,
  );
  override();
  expect(await up()).toMatchObject({ ...SUCCESS, stderr: expect.not.stringContaining('Warning') });
  expect(JSON.parse(await page())).toMatchObject({ visits: 1 });

  appendFileSync(
    join(app.cwd, 'back/app.py'),
    '\n\n@app.after_request\ndef sign(response):\n    response.data = b"edited"\n    return response\n',
  );
  edit('docker-compose.yaml', 'services:\n', 'services:\n  # My note.\n');
  expect(await template('add', 'queue=redis')).toMatchObject({
    ...SUCCESS,
    stdout: expect.stringContaining('create queue/password.txt'),
  });
  expect(await template('update', '--check', '--set', 'back.externalPort=28462')).toMatchObject({
    exitCode: 2,
    stdout: 'update back/README.md\nupdate docker-compose.yaml\n',
  });
  expect(await template('update', '--set', 'back.externalPort=28462')).toMatchObject(SUCCESS);
  expect(await template('update', '--check')).toMatchObject(SUCCESS);
  expect(read('docker-compose.yaml')).toContain('# My note.');

  override({ queue: redis });
  const store = await instances('cache');
  expect(await up()).toMatchObject(SUCCESS);
  expect([await page(), await port(), await instances('cache')]).toEqual(['edited', '28462', store]);
  expect(await exec('queue', 'REDISCLI_AUTH=$(cat /run/secrets/password) redis-cli ping')).toBe('PONG');

  await app.ok('rollback', name, '--wait');
  expect([await page(), await port()]).toEqual([expect.stringContaining('"visits":3'), '28461']);
  expect(await docker('stack', 'services', name, '--format', '{{.Name}}')).not.toContain('queue');
});

async function publish(tag, files) {
  await docker('build', '--quiet', '--tag', tag, scratch(files));
  await docker('push', '--quiet', tag);
}

describe.runIf(inRig() && hasHistory())('a project that 0.1.1 made', () => {
  async function released() {
    const [source, user] = [scratch(), dockerTemplate()];
    await checkOut('0.1.1', source);
    const options = { cwd: user.cwd, env: { DOCKER_CONFIG: user.config } };
    const old = async (...words) =>
      expect(await run(process.execPath, [join(source, 'src/cli/template/main.ts'), ...words], options)).toMatchObject(
        SUCCESS,
      );
    return { user, old, ...editorIn(user.cwd) };
  }

  test("becomes what today's built-in templates give, with its edits", async () => {
    const { user, old, read, edit } = await released();
    await old('scaffold', 'react-spring-mysql', '--name', 'shop');
    edit('docker-compose.yaml', 'restart: always', 'restart: on-failure');
    edit('back/Dockerfile', /$/, '# Mine.\n');
    await user.ok('update');

    const today = dockerTemplate();
    const answers = parse(read('.docker-template.yaml')).services.flatMap(({ name, parameters }) =>
      Object.entries(parameters).flatMap(([key, value]) => ['--set', `${name}.${key}=${value}`]),
    );
    await today.ok('scaffold', 'react-spring-mysql', '--name', 'shop', ...answers);
    editorIn(today.cwd).edit('docker-compose.yaml', 'restart: always', 'restart: on-failure');
    editorIn(today.cwd).edit('back/Dockerfile', /$/, '# Mine.\n');
    // The old project has its secret already, so it gets no new password, and its record no digest of one.
    rmSync(join(today.cwd, 'db/password.txt'));
    for (const { cwd } of [user, today]) editorIn(cwd).edit('.docker-template.yaml', /generated: \S+\n$/, '');
    const seen = (cwd) => ({
      ...snapshot(cwd),
      'docker-compose.yaml': parse(editorIn(cwd).read('docker-compose.yaml')),
    });
    expect(seen(user.cwd)).toEqual(seen(today.cwd));
  });

  test('merges from the image that it was made with, and without a base loses nothing', async () => {
    const { user, old, read, edit } = await released();
    const image = `${REGISTRY}/${disposableName('living')}:1`;
    const release = (text) =>
      publish(image, { Dockerfile: `FROM ${baseImage('interpolator')}\nCOPY assets .`, 'assets/main': text });
    const services = [
      { name: 'imaged', spec: { source: { image } } },
      { name: 'plain', spec: { source: { folder: 'plain' } } },
    ];
    const library = scratch({ 'library.yaml': stringify({ services }), 'plain/main': 'a\nb\nc\n' });
    await release('a\nb\nc\n');
    const first = await docker('inspect', '--format', '{{index .RepoDigests 0}}', image);
    await old('config', 'add', 'team', library);
    await old('scaffold', 'imaged', 'plain');
    for (const folder of ['imaged', 'plain']) edit(`${folder}/main`, 'a', 'mine');

    await release('a\nb\nnew\n');
    await docker('pull', '--quiet', first);
    await docker('tag', first, image);
    writeFiles(library, { 'plain/main': 'a\nb\nnew\n' });
    expect(await user('update')).toMatchObject({
      exitCode: 1,
      stderr: expect.stringContaining('conflict in plain/main'),
    });
    expect(read('imaged/main')).toBe('mine\nb\nnew\n');
    expect(read('plain/main')).toMatch(/^<{7} yours\nmine\n={7}\na\n>{7} template\nb\n<{7} yours\nc\n={7}\nnew\n/);
  });
});

test.runIf(inRig())('a library in a registry is pinned, and a new push is an update', async () => {
  const [user, tag] = [dockerTemplate(), `${REGISTRY}/${disposableName('library')}:1`];
  const { read } = editorIn(user.cwd);
  const release = (text) =>
    publish(tag, {
      Dockerfile: 'FROM scratch\nCOPY . /',
      'library.yaml': stringify({ services: [{ name: 'page', spec: { source: { folder: 'page' } } }] }),
      'page/assets/main': text,
    });
  const pin = () => parse(read('.docker-template.yaml')).services[0].library;
  const newest = async () => ({
    url: `oci://${tag}`,
    revision: (await docker('inspect', '--format', '{{index .RepoDigests 0}}', tag)).split('@')[1],
  });
  await release('one');
  await user.ok('config', 'add', 'team', `oci://${tag}`);
  await user.ok('scaffold', 'page');
  expect([read('page/main'), pin()]).toEqual(['one', await newest()]);

  await release('two');
  await user.ok('config', 'remove', 'team');
  expect(await user('update', '--check')).toMatchObject({ exitCode: 2, stdout: 'update page/main\n' });
  await user.ok('update');
  expect([read('page/main'), pin()]).toEqual(['two', await newest()]);
});
