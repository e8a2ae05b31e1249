import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { formatProblem } from '../../src/base/errors.ts';
import { packageFiles, readAttachment } from '../../src/package/files.ts';
import { initPackage } from '../../src/package/init/init.ts';
import { inspectPackage } from '../../src/package/inspect.ts';
import { loadPackage } from '../../src/package/load.ts';
import { withoutStrayFiles } from '../../src/package/publishing/private-files.ts';
import { renderAndAudit } from '../../src/package/unused/audit.ts';
import { scratch } from '../support/files.ts';
import { PROJECTS } from './compose-projects.ts';
import { FOLDER, folderOf, rendered } from './support.ts';

async function init({ content, files, envFiles, ...options }) {
  const folder = scratch(content);
  const [composeFile, located] = [files, envFiles].map((paths) => paths?.map((path) => join(folder, path)));
  const said = [];
  const warn = (each) => said.push(formatProblem(each));
  const { path } = await initPackage('shop', { folder, composeFile, envFiles: located, warn, ...options });
  return { app: await loadPackage(path), said: said.join('\n') };
}

async function environments(...rendering) {
  const { services } = await rendered(...rendering);
  const set = ({ environment = [] }) => Object.fromEntries([...environment].filter(([, value]) => value !== null));
  return Object.fromEntries([...services].map(([name, service]) => [name, set(service)]));
}

const web = (keys) => `services:\n  web: {image: nginx, ${keys}}\n`;

test.each(Object.entries(PROJECTS))('the package is the project: %s', async (_, { shows, ...project }) => {
  const { app } = await init(project);
  const published = await withoutStrayFiles(app, { renderers: [], onLeftOut: expect.unreachable, onKept: () => {} });
  expect(await environments(published)).toEqual(shows);
  const warnings = [];
  await renderAndAudit(app, { warn: (each) => warnings.push(formatProblem(each)) });
  expect(warnings).toEqual([]);
});

describe('a parameter', () => {
  const project = PROJECTS['an .env that is an env_file, with values made of others'];

  test('reaches an env_file, and the values that are made of it', async () => {
    const { app } = await init(project);
    expect(await environments(app, ['WORD=$tr"ong'])).toMatchObject({
      app: { WORD: '$tr"ong', FULL: 'db://me:$tr"ong@db/x\n', QUOTED: '$WORD "a"' },
      db: { P: '$tr"ong' },
    });
    expect((await environments(app, ['URL=other'])).app).toMatchObject({ WORD: 'example', FULL: 'other/x\n' });
  });

  test.each(['env_file: ./.env, volumes: [./.env:/app/.env:ro]', 'env_file: [{path: .env, format: raw}]'])(
    'reaches the environment with %s',
    async (keys) => {
      const { app, said } = await init({ content: { 'compose.yaml': web(keys), '.env': 'A=1\n' } });
      expect(await environments(app, ['A=2'])).toEqual({ web: { A: '2' } });
      const isMounted = keys.includes('volumes');
      expect(String(readAttachment(app, '.env')) === 'A=1\n').toBe(isMounted);
      expect(said.includes('no parameter changes its values')).toBe(isMounted);
    },
  );

  test("reaches an included project's env_file", async () => {
    const { app } = await init(PROJECTS['an included project whose .env is an env_file']);
    expect(await environments(app, ['WORD=$tr"ong'])).toEqual({
      app: { WORD: '$tr"ong', URL: 'db://$tr"ong@db', OUTER: 'inner' },
      db: { P: '$tr"ong', O: 'outer' },
    });
  });

  test("is said not to reach an included project's .env that is mounted too", async () => {
    const inner = web('env_file: .env, volumes: [./.env:/app/.env:ro]');
    const { app, said } = await init({
      content: { 'compose.yaml': 'include: [a/compose.yaml]', 'a/compose.yaml': inner, 'a/.env': 'A=1\n' },
    });
    expect(String(readAttachment(app, 'a/.env'))).toBe('A=1\n');
    expect(said).toContain('a/.env is used as it stands here');
  });

  test('that is a password is named, and is packed only as its default', async () => {
    const { app, said } = await init({
      content: { 'compose.yaml': web('env_file: .env'), '.env': 'DB_PASSWORD=hunter2\nDSN=$DB_PASSWORD@db' },
    });
    expect(said).toContain('look like passwords are now defaults: DB_PASSWORD.');
    const holders = packageFiles(app).filter((file) => file.read().includes('hunter2'));
    expect(holders.map(({ path }) => path)).toEqual(['parameters.yml']);
  });

  test('that passes through is unset until it is given, if only as empty text', async () => {
    const { app, said } = await init({ content: { 'compose.yaml': web('environment: [SMTP_HOST]') } });
    expect(said).toBe('');
    expect(await inspectPackage(app, { warn() {} })).toMatchObject({ optionalParameters: ['SMTP_HOST'] });
    expect(await environments(app)).toEqual({ web: {} });
    expect(await environments(app, ['SMTP_HOST=mail'])).toEqual({ web: { SMTP_HOST: 'mail' } });
    expect(await environments(app, ['SMTP_HOST='])).toEqual({ web: { SMTP_HOST: '' } });
  });

  test('must be given if an override file insists, and no other beside it', async () => {
    const { app } = await init({
      content: { 'compose.yaml': web(''), 'compose.override.yaml': 'services: {web: {user: "${A}${U:?}${Z}"}}' },
    });
    expect(Object.fromEntries(app.parameters)).toEqual({ A: '', U: null, Z: '' });
  });

  test('does not take its default from the shell', async () => {
    const { app, said } = await init({ content: { 'compose.yaml': web('environment: [A]') }, env: { A: 'hunter2' } });
    expect(await environments(app)).toEqual({ web: {} });
    expect(said).toMatch(/from your shell, whose values are not packed: A\./);
  });
});

test('profiles that are asked for replace the default ones', async () => {
  const { app } = await init(PROJECTS['COMPOSE_PROFILES in .env']);
  expect(await environments(app, [], { profiles: ['debug'] })).toEqual({ c: {} });
  expect(await environments(app, [], { profiles: [''] })).toEqual({});
});

test('an env file is needed only once its profile is on', async () => {
  const content = { 'compose.yaml': web('profiles: [test], env_file: test.env') };
  const { app } = await init({ content });
  expect(await environments(app)).toEqual({});
  await expect(rendered(app, [], { profiles: ['test'] })).rejects.toThrow('test.env, which is not in the package');
  await expect(init({ content, profiles: ['test'] })).rejects.toThrow('test.env cannot be packed');
});

test('the mounts of an override file move, or are listed as left out, beside those of the first file', async () => {
  const { app } = await init({
    files: ['app/a.yml', 'app/b.yml'],
    content: {
      '.git/HEAD': '',
      'conf/a.ini': '',
      'app/a.yml': web('volumes: [.:/src]'),
      'app/b.yml': web('volumes: [../conf:/conf:ro, ../..:/far:ro]'),
    },
  });
  const project = await rendered(app);
  expect(app.attachments.map(({ path }) => path)).toEqual(['b.yml', 'parent/conf/a.ini']);
  expect(project.services.get('web').volumes[1].source).toBe('./parent/conf');
  expect(project['x-not-packed']).toEqual(['.', '../..']);
});

test('$PWD at the start of a path is the project', async () => {
  const { app } = await init({ content: { 'compose.yaml': web('volumes: ["${PWD}/a.conf:/a:ro"]'), 'a.conf': '' } });
  expect(app.attachments.map(({ path }) => path)).toEqual(['a.conf']);
  expect((await rendered(app)).services.get('web').volumes[0].source).toBe('./a.conf');
});

test.each([
  [{ '.env': 'COMPOSE_FILE=compose.yaml:prod.yml' }, {}, /COMPOSE_FILE names .*prod\.yml, which is not a file/],
  [{ 'compose.override.yml': web('prots: []') }, {}, /compose\.override\.yml:2:23: .*"prots"/],
  [{ 'compose.override.yml': web('') }, { singleFile: true }, /Leave out --single-file/],
])('init refuses %j', async (files, options, message) => {
  await expect(init({ content: { 'compose.yaml': web(''), ...files }, ...options })).rejects.toThrow(message);
});

test.each([
  ['override-files: [none.yml]', 'metadata.yml:3:18: the override file none.yml is not in the package'],
  ['default-profiles: a', '"default-profiles" must be a list of names'],
  ['optional-parameters: [tag.a]', '"tag.a" lies inside another parameter'],
  ['derived-parameters: {a: "${"}', 'the derived parameter "a" must be text with well-formed variables'],
  ['derived-parameters: {a: "${b:?}"}', 'the derived parameter "a" needs the parameter "b"'],
])('metadata with %s is refused', async (line, message) => {
  const folder = folderOf({ ...FOLDER, 'metadata.yml': `${FOLDER['metadata.yml']}${line}\n` });
  await expect(loadPackage(folder).then(rendered)).rejects.toThrow(message);
});
