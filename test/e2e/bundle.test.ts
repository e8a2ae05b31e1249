import { chmodSync, readFileSync, renameSync, rmSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { packTar } from '../../src/base/archive/tar.ts';
import { canonicalJson } from '../../src/base/json/canonical.ts';
import { loadDerived, loadDerivedWhole } from '../../src/clients/docker/derive.ts';
import { connect } from '../../src/clients/docker/engine.ts';
import { writeFiles } from '../support/files.ts';
import {
  BUSYBOX,
  disposableName,
  docker,
  dockerApp,
  HELLO_COMPOSE,
  helloUser,
  inRig,
  inspect,
  singleFile,
} from './support/index.ts';

const bundleText = (app, file = 'bundle.json') => readFileSync(join(app.cwd, file), 'utf8');

describe.skipIf(!inRig())('bundle', () => {
  test('writes a canonical bundle.json that installs', async () => {
    const { app, name, port, answers } = await helloUser();
    expect(await app.ok('bundle', 'hello.dockerapp')).toBe(
      `Invocation image "${name}:0.1.0-invoc" successfully built\n`,
    );
    const bundle = JSON.parse(bundleText(app));
    expect(bundleText(app)).toBe(canonicalJson(bundle));
    expect(bundle).toMatchObject({
      schemaVersion: 'v1.2.0',
      invocationImages: [{ imageType: 'docker', image: `${name}:0.1.0-invoc` }],
      images: { hello: { image: BUSYBOX } },
      definitions: { port: { type: 'string', default: String(port) } },
      parameters: { port: { destination: { env: 'docker_param1' } }, text: { destination: { env: 'docker_param2' } } },
      credentials: { 'com.docker.app.context': { path: '/cnab/app/context.dockercontext' } },
    });
    expect(await app.ok('bundle', '-o', '-')).toBe(bundleText(app));

    await app.ok('install', 'bundle.json', '-s', 'text=bundled');
    await answers('bundled');
  });

  test('packs attachments, and gives the same image whenever the files were saved', async () => {
    const name = disposableName('files');
    const app = dockerApp({
      'a.dockerapp/metadata.yml': `name: ${name}\nversion: 1.0.0+build`,
      'a.dockerapp/docker-compose.yml': HELLO_COMPOSE,
      'a.dockerapp/parameters.yml': 'port: 80\ntext:',
      'a.dockerapp/my tools/café.sh': '#!/bin/sh\necho attached',
    });
    const [script, image] = [join(app.cwd, 'a.dockerapp/my tools/café.sh'), `${name}:1.0.0_build-invoc`];
    chmodSync(script, 0o700);
    await app.ok('bundle');
    expect(
      await docker(
        'run',
        '--rm',
        '--network=none',
        '--user=1000',
        image,
        `/cnab/app/${name}.dockerapp/my tools/café.sh`,
      ),
    ).toBe('attached');
    expect(JSON.parse(bundleText(app)).parameters.text.required).toBe(true);

    const { Id } = await inspect('image', image);
    await docker('image', 'rm', image);
    utimesSync(script, 1, 1);
    await app.ok('bundle', '-o', 'again.json');
    expect((await inspect('image', image)).Id).toBe(Id);
    expect(bundleText(app, 'again.json')).toBe(bundleText(app));
  });

  test('with --tag, names the image after the tag and installs by it', async () => {
    const { app, name, answers } = await helloUser();
    expect(await app.ok('bundle', '-t', `${name}-team:7`)).toContain(`"${name}-team:7-invoc"`);
    await app.ok('install', `${name}-team:7`);
    await answers('first');
    expect(await app.ok('list')).toMatch(new RegExp(`^INSTALLATION +APPLICATION .*\n${name} .* ${name}-team:7\n$`));
  });

  test('building the same version again changes neither an installation nor an older bundle.json', async () => {
    const { app, name, port, answers } = await helloUser();
    const rewrite = (parameters) =>
      writeFiles(app.cwd, {
        'hello.dockerapp': singleFile(name, HELLO_COMPOSE, `${parameters}\nport: ${port}\ntext: other`),
      });
    await app.ok('install');
    // A new first parameter shifts the number of every other.
    rewrite('a: 1');
    await app.ok('bundle', '-o', 'old.json');
    const { Id } = await inspect('image', `${name}:0.1.0-invoc`);
    rewrite('a: 1\nb: 2');
    await app.ok('bundle');
    renameSync(join(app.cwd, 'hello.dockerapp'), join(app.cwd, 'moved'));

    await app.ok('upgrade', name, '-s', 'text=still the first build');
    await answers('still the first build');
    await docker('image', 'rm', Id);
    // With the stored package, the image would be built again.
    rmSync(join(app.config, 'app/packages'), { recursive: true });
    expect((await app('upgrade', name, '--app-name', 'old.json')).stderr).toContain('is another build than the one');
  });

  test('an image store that wants every layer gets the same image', async () => {
    const name = disposableName('derive');
    const engine = await connect({ host: process.env.DOCKER_HOST });
    const layer = packTar([{ path: name, mode: 0o644, content: Buffer.from(name) }]);
    const derivation = { base: await inspect('image', BUSYBOX), layer, environment: [], labels: {} };
    await loadDerivedWhole(engine, derivation, `${name}:whole`);
    await loadDerived(engine, derivation, `${name}:thin`);
    expect((await inspect('image', `${name}:whole`)).Id).toBe((await inspect('image', `${name}:thin`)).Id);
    expect(await docker('run', '--rm', '--network=none', `${name}:whole`, 'cat', `/${name}`)).toBe(name);
  });
});
