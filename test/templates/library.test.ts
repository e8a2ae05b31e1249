import { execa } from 'execa';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { bundle } from '../../scripts/build/bundle.ts';
import { builtInAssets, builtInLibrary } from '../../src/actions/catalog/built-in.ts';
import { builtInFiles } from '../../src/actions/catalog/built-in-files.ts';
import { scratch } from '../support/files.ts';
import { scaffolded } from './project.ts';

const library = parse(builtInLibrary());
const names = (entries) => entries.map(({ metadata }) => metadata.name);

test('back ends find renamed stores, and names and values stay text', async () => {
  const value = `a"b: $c #{{.}} <\\&`;
  const settings = ['My_db.database', 'My_db.user', 'java.groupId'].flatMap((key) => ['--set', `${key}=${value}`]);
  const { app, read } = await scaffolded('no=express', 'java=spring', 'My_db=mysql', '--package', ...settings);
  const { services } = parse((await app('render')).stdout.replaceAll('$$', '$'));
  expect(services.no.environment).toMatchObject({ DATABASE_HOST: 'my-db', DATABASE_NAME: value, DATABASE_USER: value });
  expect(services.My_db.environment.MYSQL_USER).toBe(value);
  expect(services.My_db.networks.default.aliases).toEqual(['my-db']);
  expect((await app('render', '--orchestrator', 'kubernetes')).stdout).toContain('name: my-db\n');
  expect(services.java.environment.SPRING_DATASOURCE_URL).toMatch(/^jdbc:mysql:\/\/my-db\/a%22b[\w%+.]+$/);
  expect(read('java/pom.xml')).toContain('<groupId>a&#34;b: $c #{{.}} &lt;\\&amp;</groupId>');
});

test('names with spaces still make a valid project', async () => {
  const { app, compose } = await scaffolded('My Web=django', 'My Db=postgres', 'My Cache=redis', '--package');
  expect(Object.keys(compose.secrets)).toEqual(['My-Web-secret-key', 'My-Db-password', 'My-Cache-password']);
  const { services } = parse((await app('render')).stdout);
  expect(Object.keys(services).sort()).toEqual(['my-cache', 'my-db', 'my-web']);
  expect(services['my-web'].environment).toMatchObject({ DATABASE_HOST: 'my-db', REDIS_HOST: 'my-cache' });
  expect((await app('render', '--orchestrator', 'kubernetes')).stdout).toContain('name: my-db\n');
});

test('names that Compose does not take give services, hosts, secrets and volumes that it does', async () => {
  const names = ['Café=django', 'données=postgres', '2nd $cache=redis', 'a+b=mysql', '前=nginx'];
  const { app, compose, read, stderr } = await scaffolded(...names);
  expect(stderr).not.toContain('Warning');
  expect(Object.keys(compose.volumes)).toEqual(['donnees-data', 'app-2nd-cache-data', 'a-b-data']);
  expect(read('2nd $cache/password.txt')).toMatch(/^\w{64}$/);
  const { services } = parse((await app('render', '.')).stdout);
  expect(Object.keys(services).sort()).toEqual(['a-b', 'app', 'app-2nd-cache', 'cafe', 'donnees']);
  expect(services.cafe.environment).toMatchObject({ DATABASE_HOST: 'donnees', REDIS_HOST: 'app-2nd-cache' });
  expect(services.app.environment.BACKEND_HOST).toBe('cafe');
});

test('two names that come to one Compose service are refused', () =>
  expect(scaffolded('café=redis', 'cafe=redis')).rejects.toThrow('would both be the Compose service "cafe"'));

test("MySQL's root is not given as MYSQL_USER, which the image refuses", async () => {
  const { compose } = await scaffolded('db=mysql', '--set', 'db.user=root');
  expect(compose.services.db.environment).toEqual({
    MYSQL_DATABASE: 'app',
    MYSQL_ROOT_PASSWORD_FILE: '/run/secrets/password',
  });
});

test('each PostgreSQL keeps its data below the volume that its image declares', async () => {
  const { compose } = await scaffolded('new=postgres', 'old=postgres', '--set', 'old.version=17');
  const places = Object.values(compose.services).map(({ volumes, environment }) => [...volumes, environment.PGDATA]);
  expect(places).toEqual([
    ['new-data:/var/lib/postgresql', '/var/lib/postgresql/18/docker'],
    ['old-data:/var/lib/postgresql/data', '/var/lib/postgresql/data/17/docker'],
  ]);
});

test('ports, replicas and tags are variables, which differ whatever the services are called', async () => {
  const names = ['my-api=express', 'my_api=flask', '2nd db=postgres', 'token=redis'];
  const { app, compose } = await scaffolded(...names);
  expect(compose.services['my-api'].ports).toEqual(['${MY_API_PORT:-3000}:3000']);
  const settings = ['MY_API_PORT=1', 'MY_API__PORT=2', 'MY_API__REPLICAS=3', '_2ND_DB_TAG=18.1', 'TOKEN_TAG=8.2'];
  const { stdout } = await app('render', '.', ...settings.flatMap((setting) => ['--set', setting]));
  expect(parse(stdout).services).toMatchObject({
    'my-api': { ports: [{ published: 1 }], deploy: { replicas: 1 } },
    my_api: { ports: [{ published: 2 }], deploy: { replicas: 3 } },
    'app-2nd-db': { image: 'postgres:18.1' },
    token: { image: 'redis:8.2' },
  });
});

test.each([
  ['react-express-postgres', { front: '8080' }],
  ['nginx-golang-postgres --set back.externalPort=8081', { proxy: '8088', back: '8081' }],
  ['api=flask web=react edge=nginx', { edge: '8088' }],
  ['a=express b=express', { a: '3000', b: '3001' }],
])('%s publishes only what is in front or was asked for', async (words, expected) => {
  const { compose } = await scaffolded(...words.split(' '));
  const published = Object.entries(compose.services).flatMap(([name, { ports = [] }]) =>
    ports.map((port) => [name, /:-(\d+)/.exec(port)[1]]),
  );
  expect(Object.fromEntries(published)).toEqual(expected);
});

test.each([
  ['../café', '__/__/_caf_', '__.__._caf_'],
  ['org.acme.my-shop', 'org/acme/my_shop', 'org.acme.my_shop'],
  ['io.3d.new', 'io/_3d/_new', 'io._3d._new'],
])("Spring's package follows the group %s", async (group, folder, name) => {
  const { read } = await scaffolded('spring', '--set', `spring.groupId=${group}`);
  for (const file of ['Application', 'GreetingController']) {
    expect(read(`spring/src/main/java/${folder}/${file}.java`).split('\n')[0]).toBe(`package ${name};`);
  }
});

describe('the assets', () => {
  test('have modes, skip globs and a digest each', () => {
    const modes = Object.fromEntries(builtInAssets('react').files.map(({ path, mode }) => [path, mode]));
    expect(modes).toMatchObject({ '.gitignore': 0o644, 'start.sh': 0o755 });
    expect(builtInAssets('react').skip).toEqual(['*.jsx']);
    expect(new Set(names(library.services).map((name) => builtInAssets(name).digest)).size).toBe(10);
    expect(() => builtInAssets('../react')).toThrow('there is no built-in service template "../react"');
  });

  test('are all text, which is how a build embeds them', () => {
    expect(Object.entries(builtInFiles()).filter(([, text]) => /[\0\uFFFD]/.test(text))).toEqual([]);
  });

  test('travel inside a bundle', async () => {
    const cwd = scratch({ 'built-in.cjs': await bundle('src/actions/catalog/built-in.ts') });
    const { stdout } = await execa('node', ['-p', 'require("./built-in.cjs").builtInAssets("react").digest'], { cwd });
    expect(stdout).toBe(builtInAssets('react').digest);
  });
});
