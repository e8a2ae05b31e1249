import { chmodSync, mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { renderManifests } from '../../src/package/translators/kubernetes.ts';
import { scratch } from '../support/files.ts';
import { initialised, rendered } from './support.ts';

const composeWith = (mounts, rest = '') =>
  `services:\n  web: {image: nginx, volumes: ${JSON.stringify(mounts)}}\n${rest}`;

async function init(folder, options = {}) {
  const { app, said, attached } = await initialised(folder, options);
  const manifests = async () => renderManifests(app, await rendered(app), { warn: () => {} });
  return { app, manifests, said, attached };
}

const initWith = (mount, files = {}, rest = '') =>
  init(scratch({ 'compose.yml': composeWith([mount], rest), ...files }));

test.each([
  ['./pg:/d', {}, 'it does not exist'],
  ['./pg:/d', { 'pg/.gitkeep': '', 'pg/sub/.gitignore': '*' }, 'it is empty'],
  ['./pg:/d', { 'pg/a.conf': 'a', '.gitignore': '/pg/' }, 'it is git-ignored'],
  ['./data:/d:ro', { 'data/rows': 'a', '.gitignore': 'data' }, 'it is git-ignored'],
  ['./data:/d', { 'data/a.conf': 'a', 'data/.gitignore': '*' }, 'its files are git-ignored'],
  ['./pg:/d', { 'pg/PG_VERSION': '17', 'pg/postgresql.conf': 'a' }, "it holds a server's data"],
  ['./uploads:/d', { 'uploads/cat.jpg': 'a' }, 'it seems to hold data'],
  ['./app:/d', { 'app/notes.sqlite': 'a' }, 'app/notes.sqlite is data'],
  ['./profile:/app/profile', {}, 'it does not exist'],
  ['~/.app:/d', {}, 'it is in your home folder'],
  ['../elsewhere-missing:/d', {}, 'it does not exist'],
  ['${DATA}/db:/d', { '.env': 'DATA=./all' }, 'it does not exist'],
  ['${DATA:-./all}/db:/d', {}, 'it does not exist'],
])('%s with %j becomes a volume', async (mount, files, reason) => {
  const { attached, said, manifests } = await initWith(mount, files);
  expect(attached).toEqual([]);
  expect(said).toContain(`becomes a volume of the installation, as ${reason}`);
  expect(said).toContain('is not carried over');
  expect((await manifests()).map(({ kind }) => kind)).toContain('PersistentVolumeClaim');
});

test.each([
  ['./conf/:/c:ro', { 'conf/README.md': 'a', 'conf/app.yaml': 'a: 1' }],
  ['./conf:/c', { 'conf/.htaccess': '', 'conf/main.py': '', 'conf/more/logo.png': 'a' }],
  ['./db:/docker-entrypoint-initdb.d', { 'db/dump.sql.gz': 'a' }],
  ['./data:/c', { 'data/nginx/app.conf': 'a' }],
  ['${CONF:-./conf}:/c', { 'conf/big.sql': ' '.repeat(2 ** 21) }],
  ['./conf:/c:ro', Object.fromEntries(Array.from({ length: 120 }, (_, n) => [`conf/${100 + n}.ini`, '']))],
])('%s is packed whole, without a word', async (mount, files) => {
  const { attached, said } = await initWith(mount, files);
  expect({ attached, said }).toEqual({ attached: Object.keys(files), said: '' });
});

test('an empty folder that is only read is as it should be', async () => {
  const { app, said } = await initWith('./certificates:/c:ro', { 'certificates/.gitignore': '*' });
  const warnings = [];
  renderManifests(app, await rendered(app), { warn: (each) => warnings.push(each) });
  expect([said, warnings]).toEqual(['', []]);
});

test('a build that Git ignores is packed if it is only read', async () => {
  const { attached } = await initWith('./dist:/srv:ro', { 'dist/index.html': 'a', '.gitignore': 'dist' });
  expect(attached).toEqual(['dist/index.html']);
});

test.each([
  ['conf/b.yml', 'db:\n  password: hunter2', 'seems to hold a password'],
  ['conf/.env', 'A=hunter2', 'is named like a file of secrets'],
  ['conf/tls.pem', '-----BEGIN PRIVATE KEY-----\nhunter2', 'seems to hold a private key'],
  ['conf/local.py', 'WORD = "hunter2"', 'is git-ignored'],
  ['conf/settings.py', 'DB_PASSWORD = "hunter2"', 'seems to hold a password'],
])('%s is not packed silently', async (path, content, reason) => {
  for (const source of ['./conf', `./${path}`]) {
    const { said } = await initWith(`${source}:/c:ro`, { [path]: content, '.gitignore': 'local.py' });
    expect(said).toContain(`the packed file ./${path} ${reason}`);
    expect(said).not.toContain('hunter2');
  }
});

test('a folder is packed without its data, its secrets and its links to elsewhere', async () => {
  const folder = scratch({
    'compose.yml': composeWith(['./conf:/c'], 'secrets: {s: {file: ./conf/word}}'),
    ...{
      'conf/run': 'a',
      'conf/word': 'hunter2',
      'conf/app.db': 'rows',
      'conf/pg/PG_VERSION': '17',
      'shared.ini': 'a',
    },
  });
  chmodSync(join(folder, 'conf/run'), 0o755);
  mkdirSync(join(folder, 'conf/spool'));
  symlinkSync('../shared.ini', join(folder, 'conf/in'));
  symlinkSync(join(scratch({ a: 'private' }), 'a'), join(folder, 'conf/out'));
  symlinkSync('.', join(folder, 'conf/loop'));
  const { app, attached, said } = await init(folder);
  expect(attached).toEqual(['conf/in', 'conf/loop/.keep', 'conf/pg/.keep', 'conf/run', 'conf/spool/.keep']);
  expect((await rendered(app)).package.executables).toEqual(['conf/run']);
  expect(said.match(/\S+(?= is not packed with its folder)/g)).toEqual(
    ['app.db', 'loop', 'out', 'pg', 'word'].map((name) => `./conf/${name}`),
  );
});

test('a folder from elsewhere in the repository is moved into the package', async () => {
  const folder = scratch({ '.git/HEAD': '', 'conf/a.ini': 'a', 'deploy/compose.yml': composeWith(['../conf:/c:ro']) });
  const { app, attached } = await init(join(folder, 'deploy'));
  expect(attached).toEqual(['parent/conf/a.ini']);
  expect((await rendered(app)).services.get('web').volumes[0].source).toBe('./parent/conf');
});

test.each([
  ['.:/app', 'it is the whole project', {}],
  ['../conf:/c', 'it is outside the project', {}],
  ['./certs:/c:ro', 'it is git-ignored, and certs/tls.key is named like a file of secrets', {}],
  ['./site:/c', 'a single file cannot hold attachments', { singleFile: true }],
])('%s is refused later, and not taken for data', async (mount, reason, options) => {
  const json = JSON.stringify({ services: { web: { image: 'nginx', volumes: [mount] } } });
  for (const compose of [composeWith([mount]), json]) {
    const files = { 'p/certs/tls.key': 'a', 'p/.gitignore': 'certs', 'p/site/a.html': 'a', 'conf/a.ini': 'a' };
    const { attached, said, manifests } = await init(
      join(scratch({ 'p/compose.yml': compose, ...files }), 'p'),
      options,
    );
    expect(attached).toEqual([]);
    expect(said).toContain(`is not packed, as ${reason}`);
    await expect(manifests()).rejects.toThrow('which was not packed');
  }
});
