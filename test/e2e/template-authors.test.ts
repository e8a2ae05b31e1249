import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { parse } from 'yaml';
import { bundle } from '../../scripts/build/bundle.ts';
import { ROOT } from '../../scripts/project.ts';
import { buildBaseImage } from '../../src/clients/base-images/build.ts';
import { archive } from '../../src/clients/base-images/context.ts';
import { fromExecutable, fromInstallation, HOST_PLATFORM } from '../../src/clients/base-images/ingredients.ts';
import { INTERPOLATOR } from '../../src/clients/base-images/kinds.ts';
import { connect } from '../../src/clients/docker/engine.ts';
import { resolveContext } from '../../src/clients/docker/target.ts';
import { scratch } from '../support/files.ts';
import {
  BUSYBOX,
  baseImage,
  disposableName,
  docker,
  dockerTemplate,
  executable,
  inRig,
  removeImages,
  run,
  uniqueName,
} from './support/index.ts';

const DEFAULT_IMAGE = 'localhost/stowage/interpolator';
const read = (...path) => readFileSync(join(...path), 'utf8');

test('init refuses a bad name, and a folder that holds something', async () => {
  const template = dockerTemplate({ 'mine/notes.txt': 'keep' });
  expect((await template('init', '../up')).stderr).toContain('cannot be the name of a template');
  expect(await template('init', 'mine')).toMatchObject({
    exitCode: 1,
    stderr: expect.stringContaining('already exists'),
  });
  expect(readdirSync(template.cwd, { recursive: true })).toEqual(['mine', 'mine/notes.txt']);
});

describe.skipIf(!inRig())('on an engine', () => {
  test('what init starts scaffolds unedited, from its folder and then from its image', async () => {
    const name = disposableName('starter');
    const template = dockerTemplate();
    await template.ok('init', name);
    await template.ok('config', 'add', name, `./${name}`);
    await template.ok('scaffold', `web=${name}`, '--path', 'draft', '-s', 'web.greeting=<Hi>');
    expect(read(template.cwd, 'draft/web/index.html')).toContain('<h1>&lt;Hi&gt;</h1>');
    expect(parse(read(template.cwd, 'draft/docker-compose.yaml')).services.web.ports).toEqual(['8080:8080']);

    await docker('build', '--tag', name, join(template.cwd, name));
    const library = join(template.cwd, name, 'library.yaml');
    writeFileSync(library, read(library).replace('folder: .', `image: ${name}`));
    await template.ok('scaffold', `web=${name}`, '--path', 'final');
    expect(read(template.cwd, 'final/web/index.html')).toContain('<h1>Hello</h1>');
  });

  const recipe = read(ROOT, 'docs/interpolator.md')
    .split(/```(?:dockerfile)?\n/)
    .find((block) => block.includes('FROM alpine'));

  async function scaffoldWith(dockerfile) {
    const template = dockerTemplate({
      'mine/library.yaml': 'services: [{name: web, spec: {source: {folder: .}}}]',
      'mine/Dockerfile': dockerfile,
      'mine/assets/hello.txt': 'Hello, {{ .Name | upper }}',
    });
    await template.ok('config', 'add', 'mine', 'mine');
    const result = await template('scaffold', 'web', '--path', 'out', '--no-network');
    return { ...result, hello: () => read(template.cwd, 'out/web/hello.txt') };
  }

  /** The interpolator's image as each way of installing makes it. The rig's own images stand in for public ones. */
  const INSTALLATIONS = {
    'a named base': async () => fromExecutable(executable('interpolator'), baseImage('cnab-app-base')),
    npm: async () => fromInstallation({ script: await script() }, HOST_PLATFORM),
    "Node's public image": async () => {
      const base = disposableName('node');
      const { rootfs } = await INSTALLATIONS.npm();
      await run('docker', ['import', '-', base], { input: archive(rootfs) });
      return { ...(await fromInstallation({ script: await script() }, 'linux-s390x')), base };
    },
  };
  const script = async () => join(scratch({ 'tool.cjs': await bundle('interpolator/main.ts') }), 'tool.cjs');

  test.each([BUSYBOX, 'scratch'])("the manual's recipe for Alpine works on %s, which has no glibc", async (base) => {
    expect(await docker('run', '--rm', '--network=none', BUSYBOX, 'find', '/', '-xdev', '-name', 'libc.so*')).toBe('');
    const dockerfile = recipe.replace('alpine:3', base).replace(DEFAULT_IMAGE, baseImage('interpolator'));
    expect((await scaffoldWith(dockerfile)).hello()).toBe('Hello, WEB');
  });

  test.each(Object.keys(INSTALLATIONS))('and with an interpolator from %s', async (way) => {
    const prefix = `localhost/${uniqueName('portable')}`;
    onTestFinished(() => removeImages(`${prefix}/*`));
    const { client } = await connect(resolveContext({}).endpoint);
    const { tag } = await buildBaseImage(client, INTERPOLATOR, { ...(await INSTALLATIONS[way]()), prefix });
    const folder = scratch({
      Dockerfile: recipe.replace('alpine:3', BUSYBOX).replace(DEFAULT_IMAGE, tag),
      'assets/a': '',
    });
    await docker('build', '--network=none', '--tag', `${prefix}/template`, folder);
    for (const image of [tag, `${prefix}/template`]) {
      expect(await docker('run', '--rm', '--network=none', image, '/interpolator', '-version')).toMatch(
        /^interpolator \d/,
      );
    }
  });

  test('a copy of /interpolator alone fails with the way out', async () => {
    const alone = recipe
      .replace('alpine:3', BUSYBOX)
      .replace(DEFAULT_IMAGE, baseImage('interpolator'))
      .replace(' /portable/*', '');
    const { exitCode, stderr } = await scaffoldWith(alone);
    expect(exitCode).toBe(1);
    expect(stderr).toMatch(/needs glibc.*COPY --from=\S+ \/interpolator \/portable\/\* \//);
  });

  test("another's interpolator runs, and what it could not fill in is a warning", async () => {
    const base = disposableName('their-interpolator');
    const command = 'CMD ["sh", "-c", "echo \'<no value>\' > /project/hello.txt"]';
    await docker('build', '--tag', base, scratch({ Dockerfile: `FROM ${BUSYBOX}\n${command}` }));
    const { hello, stderr } = await scaffoldWith(`FROM ${base}\nCOPY assets .`);
    expect(hello()).toBe('<no value>\n');
    expect(stderr).toContain('Warning: web/hello.txt:1: the template of "web" wrote <no value>');
  });
});
