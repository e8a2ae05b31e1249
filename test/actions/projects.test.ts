import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { install } from '../../src/actions/app/install.ts';
import { rollback } from '../../src/actions/app/rollback.ts';
import { openVerbs } from '../../src/actions/app/verbs.ts';
import { formatProblem } from '../../src/base/errors.ts';
import { scratch, writeFiles } from '../support/files.ts';
import { fakeMachine } from './fakes.ts';

/** A user in the folder `My Shop`. */
function userWith(files, env = {}) {
  const cwd = writeFiles(join(scratch(), 'My Shop'), files);
  const said = [];
  const reporter = { warn: (each) => said.push(formatProblem(each)), progress: (line) => said.push(line) };
  const verbs = openVerbs({ cwd, env, config: scratch(), reporter });
  const services = async (...words) => parse(await verbs.render(...words)).services;
  const read = (path) => readFileSync(join(cwd, path), 'utf8');
  return {
    ...verbs,
    cwd,
    services,
    read,
    write: (more) => writeFiles(cwd, more),
    heard: () => said.splice(0).join('\n'),
  };
}

const web = (keys, rest = '') => `services:\n  web: { ${keys} }\n${rest}`;
const PLAIN = { 'compose.yaml': web('image: "web:${TAG:-1}"') };

describe('a project', () => {
  test('is read as init reads it, and nothing is written', async () => {
    const files = { ...PLAIN, 'compose.override.yaml': web('user: "$WHO"'), '.env': 'WHO=me\nUNUSED=1\n' };
    const user = userWith(files);
    for (const path of ['.', undefined, user.cwd])
      expect(await user.services(path)).toEqual({ web: { image: 'web:1', user: 'me' } });
    expect(await user.services('compose.yaml', { set: { TAG: '2' } })).toEqual({ web: { image: 'web:2' } });
    expect([user.heard(), readdirSync(user.cwd).sort()]).toEqual(['', Object.keys(files).sort()]);
  });

  test.each([
    [{}, {}, 'myshop'],
    [{ 'compose.override.yaml': 'name: "a-${STAGE:-dev}"' }, {}, 'a-dev'],
    [{ '.env': 'COMPOSE_PROJECT_NAME=b' }, {}, 'b'],
    [{ '.env': 'COMPOSE_PROJECT_NAME=b' }, { COMPOSE_PROJECT_NAME: 'c' }, 'c'],
  ])("has Compose's name with %j and %j", async (files, env, name) => {
    expect((await userWith({ ...PLAIN, ...files }, env).inspect('.')).summary.metadata.name).toBe(name);
  });

  test('does not take the place of a package that the path finds', async () => {
    const single = `name: p\nversion: 1\n---\n${web('image: packed')}---\n`;
    const folder = { 'metadata.yml': 'name: p\nversion: 1', 'docker-compose.yml': web('image: packed') };
    const user = userWith({ ...PLAIN, 'a.dockerapp': single, 'a/compose.yaml': web('image: other'), 'b.yml': single });
    writeFiles(join(user.cwd, 'c'), folder);
    for (const path of [undefined, 'a', 'b.yml', 'c']) expect((await user.services(path)).web.image).toBe('packed');
    expect((await user.services('.')).web.image).toBe('web:1');
  });

  test('is never replaced by merge or split', async () => {
    const user = userWith(PLAIN);
    for (const verb of [user.merge, user.split]) await expect(verb('.')).rejects.toThrow('is a Compose project');
    await user.merge('.', { output: 'one.dockerapp' });
    expect([await user.services('one'), user.read('compose.yaml')]).toEqual([
      { web: { image: 'web:1' } },
      PLAIN['compose.yaml'],
    ]);
  });

  test('supplies its secrets, but never over one that the user gave', async () => {
    const machine = fakeMachine();
    const { cwd, write } = userWith({
      'compose.yaml': web('image: a, secrets: [token]', 'secrets: { token: { file: t } }'),
      t: 'dev',
    });
    const tokenOf = async (options) => {
      await install(machine.host, cwd, { upgrade: true, driver: 'local', ...options });
      return machine.driver.runs.at(-1).token;
    };
    expect([await tokenOf(), await tokenOf()]).toEqual(['dev', 'dev']);
    await rollback(machine.host, 'myshop', {});
    expect(machine.warnings).toEqual([]);
    expect([await tokenOf({ credentials: { token: 'real' } }), await tokenOf()]).toEqual(['real', undefined]);
    await tokenOf({ credentials: { token: 'dev' } });
    write({ t: 'edited' });
    expect(await tokenOf()).toBe('edited');
  });
});

describe('a command that builds nothing', () => {
  const FILES = {
    'compose.yaml': `${web('build: ., image: shop/web')}  worker: { image: shop/web }\n`,
    Dockerfile: 'FROM base\nCOPY src /src\n',
    '.dockerignore': '**/*.log',
    'src/main': 'one',
  };
  const imageOf = async (user, ...words) => (await user.services(...words)).web.image;

  test('names the image after all that the build would read', async () => {
    const user = userWith(FILES);
    const first = await imageOf(user, '.');
    expect(first).toMatch(/^localhost\/stowage\/built\/myshop-web:source-\w{12}$/);
    expect(user.heard()).toBe(`Would build web as ${first}`);
    expect(await user.services('.')).toEqual({
      web: { build: { context: '.' }, image: first },
      worker: { image: first },
    });
    expect(await imageOf(userWith({ ...FILES, README: '', 'src/a.log': '' }), '.')).toBe(first);
    for (const edit of [{ 'src/main': 'two' }, { 'src/new': '' }, { Dockerfile: 'FROM other\nCOPY src /src\n' }]) {
      expect(await imageOf(userWith({ ...FILES, ...edit }), '.')).not.toBe(first);
    }
  });

  test('puts it under the prefix, in manifests and charts too', async () => {
    const user = userWith(FILES);
    const image = await imageOf(user, '.', { imagePrefix: 'example.com/team/' });
    expect(image).toMatch(/^example\.com\/team\/myshop-web:source-/);
    await user.helm('.', { imagePrefix: 'example.com/team' });
    expect(user.read('myshop.chart/templates/deployment-worker.yaml')).toContain(image);
    expect(await user.render('.', { imagePrefix: 'example.com/team', orchestrator: 'kubernetes' })).toContain(image);
    expect(user.heard()).not.toContain('--image-prefix');
    await user.validate('.', { orchestrator: 'kubernetes' });
    expect(user.heard()).toContain('Give --image-prefix');
    await expect(user.render('.', { imagePrefix: 'https://a' })).rejects.toThrow('no scheme');
  });

  test("leaves a package's own image alone, unless it is asked to build", async () => {
    const user = userWith(FILES);
    await user.init('shop');
    expect(await imageOf(user, 'shop')).toBe('shop/web');
    expect(await imageOf(user, 'shop', { build: true })).toContain('built/shop-web:source-');
  });

  test('finds the context of an included project', async () => {
    const inner = web('build: { dockerfile: Other, additional_contexts: { more: ./more } }');
    const user = userWith({
      'compose.yaml': 'include: [a/compose.yaml]',
      'a/compose.yaml': inner,
      'a/Other': 'FROM a',
      'a/more/x': '',
    });
    expect((await user.services('.')).web.build).toEqual({
      context: './a',
      dockerfile: 'Other',
      additional_contexts: { more: './a/more' },
    });
  });

  test.each([
    ['build: ./absent', 'compose.yaml:2:17: services.web.build.context needs the folder'],
    ['build: { dockerfile: Absent }', 'needs the Dockerfile'],
    ['build: { dockerfile: Dockerfile, dockerfile_inline: FROM a }', 'has both'],
    ['build: { additional_contexts: { a: "service:db" } }', 'names the service db, which has no build'],
    ['build: { additional_contexts: { a: "service:web" } }', 'web -> web'],
    ['build: { tags: [UPPER] }', 'cannot name its image "UPPER"'],
  ])('refuses %s', async (keys, words) => {
    const user = userWith({ ...FILES, 'compose.yaml': web(keys) });
    await expect(user.validate('.', { orchestrator: 'swarm' })).rejects.toThrow(words);
    expect([(await user.services('.')).web.image, user.heard()]).toEqual([undefined, expect.stringContaining(words)]);
  });

  test.each([
    ['COPY . /code', true],
    ['COPY src /code', false],
  ])('takes a mount of the whole project from the image, given %s', async (copy, isTaken) => {
    const user = userWith({ 'compose.yaml': web('build: ., volumes: [.:/code]'), Dockerfile: `FROM a\n${copy}` });
    const outcome = await user.validate('.', { orchestrator: 'swarm' }).then(user.heard, String);
    expect(outcome).toContain(isTaken ? "the image's own copy" : 'mounts ., which was not packed');
  });
});

describe('a package that init made', () => {
  const FILES = {
    'compose.yaml': web('image: "web:${TAG}", volumes: [./conf:/conf:ro]'),
    '.env': 'TAG=1\n',
    'conf/a.conf': 'one',
  };
  async function initialised(files = FILES, options = {}) {
    const user = userWith(files);
    await user.init('shop', { description: 'Mine', ...options });
    user.heard();
    return user;
  }
  const warningsOf = (user) => user.render('shop').then(user.heard);

  test.each([
    [{ 'compose.yaml': `${FILES['compose.yaml']}# more` }, 'the Compose file'],
    [{ 'compose.override.yaml': web('user: me') }, 'compose.override.yaml'],
    [{ 'conf/b.conf': '' }, 'conf'],
    [{ '.env': 'TAG=2' }, 'the variables'],
    [{ 'compose.yaml': 'services: [' }, 'can no longer be packed'],
  ])('says that it is stale after %j', async (edit, words) => {
    const user = await initialised();
    expect(await warningsOf(user)).toBe('');
    user.write(edit);
    expect(await warningsOf(user)).toMatch(new RegExp(`is older than its project: .*${words}.*init shop --refresh`));
  });

  test('is not stale for its own edits, other line ends, or what a clone lacks', async () => {
    const user = await initialised({ ...FILES, 'conf/a.conf': 'a\n' });
    user.write({
      'shop.dockerapp/docker-compose.yml': web('image: "b:${TAG}", volumes: [./conf:/c:ro]'),
      'conf/a.conf': 'a\r\n',
    });
    rmSync(join(user.cwd, '.env'));
    expect(await warningsOf(user)).toBe('');
    rmSync(join(user.cwd, 'compose.yaml'));
    expect(await warningsOf(user)).toBe('');
  });

  test('is refreshed, and keeps its metadata, its defaults and its own files', async () => {
    const user = await initialised();
    const metadata = user.read('shop.dockerapp/metadata.yml').replace('0.1.0', '1.10 # ours');
    user.write({
      'shop.dockerapp/metadata.yml': metadata,
      'shop.dockerapp/parameters.yml': '# Why\nTAG: 1.20\n',
      'shop.dockerapp/NOTES': 'mine',
    });
    user.write({
      'compose.yaml': web('image: "web:${TAG}", user: "${WHO:-no}", working_dir: "${DIR:?}", environment: [MAYBE]'),
      'compose.override.yaml': web('volumes: [./site:/site:ro]'),
      'site/index.html': 'hi',
    });
    await user.init('shop', { refresh: true });
    expect(user.heard()).toContain('these defaults stay, although the project has others: TAG');
    expect(user.read('shop.dockerapp/parameters.yml')).toBe('# Why\nTAG: 1.20\nDIR:\nWHO: "no"\n');
    expect(user.read('shop.dockerapp/metadata.yml')).toMatch(/^version: 1\.10 # ours\nname: shop\ndescription: Mine/);
    expect((await user.services('shop', { set: { DIR: '/a', MAYBE: 'so' } })).web).toMatchObject({
      image: 'web:1.20',
      user: 'no',
      environment: { MAYBE: 'so' },
      volumes: [{ source: './site' }],
    });
    expect(user.heard()).toBe('');
    expect(['conf', 'NOTES', 'site'].map((name) => existsSync(join(user.cwd, 'shop.dockerapp', name)))).toEqual([
      false,
      true,
      true,
    ]);
  });

  test('loses no edit of its own without --force', async () => {
    const user = await initialised();
    user.write({ 'shop.dockerapp/conf/a.conf': 'mine', 'compose.yaml': `${FILES['compose.yaml']}# more\n` });
    await user.init('shop', { refresh: true });
    expect([user.read('shop.dockerapp/conf/a.conf'), user.read('shop.dockerapp/docker-compose.yml')]).toEqual([
      'mine',
      user.read('compose.yaml'),
    ]);
    user.write({ 'conf/a.conf': 'theirs' });
    await expect(user.init('shop', { refresh: true })).rejects.toThrow(
      'both the package and its project have changes to conf',
    );
    await user.init('shop', { refresh: true, force: true });
    expect(user.read('shop.dockerapp/conf/a.conf')).toBe('theirs');
  });

  test('remembers the files that were chosen, also as a single file', async () => {
    const files = { ...PLAIN, 'deploy/prod.yml': web('image: prod') };
    const user = await initialised(files, { composeFile: 'deploy/prod.yml', singleFile: true });
    expect(await warningsOf(user)).toBe('');
    user.write({ 'deploy/prod.yml': web('image: "newer:${TAG:-3}"') });
    await user.init('shop', { refresh: true });
    expect([await user.services('shop'), user.heard()]).toEqual([{ web: { image: 'newer:3' } }, '']);
  });

  test('from before there was a record is refreshed with --force', async () => {
    const user = userWith({ ...PLAIN, 'shop.dockerapp': `name: shop\nversion: 2\n---\n${web('image: old')}---\n` });
    await expect(user.init('shop', { refresh: true })).rejects.toThrow('does not say what it was made from');
    await user.init('shop', { refresh: true, force: true });
    expect(await user.services('shop')).toEqual({ web: { image: 'web:1' } });
  });
});
