import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { ROOT } from '../../scripts/project.ts';
import { scratch } from '../support/files.ts';
import { BUSYBOX, baseImage, disposableName, docker, dockerTemplate, inRig } from './support/index.ts';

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

  test("the manual's recipe for Alpine works on a base with no glibc", async () => {
    const recipe = read(ROOT, 'docs/interpolator.md')
      .split(/```(?:dockerfile)?\n/)
      .find((block) => block.includes('FROM alpine'));
    const folder = scratch({
      Dockerfile: recipe
        .replace('alpine:3', BUSYBOX)
        .replace('localhost/stowage/interpolator', baseImage('interpolator')),
      'assets/hello.txt': 'Hello, {{ .Name | upper }}',
      configuration: '{"name": "web"}',
    });
    const [image, project] = [disposableName('other-base'), scratch()];
    const container = ['run', '--rm', '--network', 'none'];
    expect(await docker(...container, BUSYBOX, 'find', '/', '-xdev', '-name', 'libc.so*')).toBe('');
    await docker('build', '--network', 'none', '--tag', image, folder);
    await docker(...container, '-v', `${folder}/configuration:/run/configuration`, '-v', `${project}:/project`, image);
    expect(read(project, 'hello.txt')).toBe('Hello, WEB');
  });
});
