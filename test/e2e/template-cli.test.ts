import { mkdirSync, readFileSync, statSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { BENT_LIBRARY, serve } from '../actions/catalog/samples.ts';
import { writeFiles } from '../support/files.ts';
import { baseImage, dockerTemplate, executable, inRig, run } from './support/index.ts';

const PREFERENCES = 'application-template/preferences.yaml';

test('list, inspect and completion show a repository that was added by its path', async () => {
  const template = dockerTemplate({ 'my library/library.yaml': BENT_LIBRARY });
  expect(await template.ok('config', 'add', 'mine', 'my library')).toContain('applications: 1, services: 2');

  const list = await template.ok('ls', { cwd: '/' });
  expect(list).toMatch(/^NAME +TYPE +DESCRIPTION\n(\S+ +application .*\n)+(\S+ +service\b.*\n)+$/);
  expect(list).toMatch(/^Shop +service +A shop, on two lines$/m);
  const applications = JSON.parse(await template.ok('list', '--type', 'application', '--format', 'json'));
  expect(new Set(applications.map(({ type }) => type))).toEqual(new Set(['application']));
  expect(applications).toContainEqual(expect.objectContaining({ name: 'express-mysql', repository: 'built-in' }));

  const details = await template.ok('inspect', 'mall');
  expect(details).toContain('NAME: mall\nTITLE: Mall\nDESCRIPTION: Two shops\n');
  expect(details).toContain('SERVICES: .github, Left Shop, right\n');
  expect(details).toMatch(/^size +enum +1\.10 +1\.10, 2$/m);
  expect(details).toMatch(/^owner +string +\(required\)$/m);
  const data = (format) => template.ok('inspect', 'shop', '--format', format);
  expect(parse(await data('yaml'))).toEqual(JSON.parse(await data('json')));
  expect(await template('inspect', 'moll')).toMatchObject({ exitCode: 1, stderr: expect.stringContaining('"mall"?') });

  expect(await template.ok('__complete', 'inspect', 'mal')).toBe('mall\n:4\n');
  expect(await template.ok('__complete', 'scaffold', 'express', 'Sh')).toBe('Shop\n:4\n');
  expect(await template.ok('__complete', 'config', 'remove', '')).toBe('mine\n:4\n');
  expect(await template.ok('completion', 'bash')).toContain('docker-template');
});

test('old preferences with a dead library work, and an edit keeps their comments and unknown keys', async () => {
  const { host, stop } = await serve(() => {});
  await stop();
  const template = dockerTemplate();
  const head = '# Mine\napiVersion: v1alpha1\ndisableFeedback: false\nkind: Preferences\nzip: 010 # unknown\n';
  const old = `${head}repositories:\n- name: library-master\n  url: https://me:s3cret@${host}/library.yaml\n`;
  writeFiles(template.config, { 'dockertemplate/preferences.yaml': old });

  const listed = await template('list');
  expect(listed).toMatchObject({ exitCode: 0, stdout: expect.stringContaining('express-mysql') });
  expect(listed.stderr).toMatch(/^Warning: the repository "library-master" is left out: .*refused.*\n$/);
  expect(listed.stderr + (await template.ok('config', 'view'))).not.toContain('s3cret');

  await template.ok('config', 'set', '--org', 'team', '--server', 'registry.invalid:5000', '--no-feedback');
  await template.ok('config', 'remove', 'library-master');
  expect(JSON.parse(await template.ok('config', 'view', '--format', 'json'))).toMatchObject({
    org: 'team',
    server: 'registry.invalid:5000',
    disableFeedback: true,
    repositories: [],
  });
  await template.ok('config', 'set', '--org=', '--server', '', '--feedback');
  const file = join(template.config, PREFERENCES);
  expect(readFileSync(file, 'utf8')).toBe(`${head}repositories: []\n`);
  expect(statSync(file).mode & 0o777).toBe(0o600);
  expect((await template('list')).stderr).toBe('');
});

test.each([
  [['set', '--org', 'My Team'], '', 'cannot start with "My Team"'],
  [['set'], '', 'nothing to set'],
  [['set', '--org', 'a'], 'repositories: [', 'preferences.yaml:1:16: invalid YAML'],
  [['add', 'a', 'missing.yaml'], '', 'no library at that path'],
  [['add', 'a', 'file:///b'], 'repositories: [{name: a, url: a}]', 'already a repository named "a"'],
  [['remove', 'built-in'], '', 'cannot be removed'],
])('config %j fails and changes nothing', async (args, text, message) => {
  const template = dockerTemplate();
  writeFiles(template.config, { [PREFERENCES]: text });
  expect(await template('config', ...args)).toMatchObject({ exitCode: 1, stderr: expect.stringContaining(message) });
  expect(readFileSync(join(template.config, PREFERENCES), 'utf8')).toBe(text);
});

describe.skipIf(!inRig())('as a plugin', () => {
  test('docker template version names the interpolator image', async () => {
    const { config } = dockerTemplate();
    mkdirSync(join(config, 'cli-plugins'));
    symlinkSync(executable('docker-template'), join(config, 'cli-plugins/docker-template'));
    const { stdout } = await run('docker', ['--config', config, 'template', 'version']);
    expect(stdout).toContain(`Interpolator Image: ${baseImage('interpolator')}\n`);
  });
});
