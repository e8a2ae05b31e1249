import { execFileSync } from 'node:child_process';
import { readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { formatProblem } from '../../src/base/errors.ts';
import { loadPackage, withListedFiles } from '../../src/package/load.ts';
import { withoutStrayFiles } from '../../src/package/publishing/private-files.ts';
import { splitPackage } from '../../src/package/split.ts';
import { scratch, writeFiles } from '../support/files.ts';
import { FOLDER, folderOf, packageWith, rendered } from './support.ts';

const service = (keys, rest = '') => `services:\n  web: { image: nginx, ${keys} }\n${rest}`;
const pathsOf = (app) => app.attachments.map(({ path }) => path).filter((path) => !path.endsWith('ignore'));

async function publish(app, renderers = []) {
  const [leftOut, kept] = [[], []];
  const into = (list) => (warning) => list.push(formatProblem({ ...warning, place: undefined }));
  const result = await withoutStrayFiles(await app, { renderers, onLeftOut: into(leftOut), onKept: into(kept) });
  return { paths: pathsOf(result), leftOut, kept };
}
const withFiles = (files) => loadPackage(folderOf({ ...FOLDER, ...files }));

describe('a file that the Compose file does not use', () => {
  test.each([
    ['.env', 'A=1'],
    ['.env.production', 'A=1'],
    ['deploy/id_ed25519', 'x'],
    ['tls/server.pem', '-----BEGIN EC PRIVATE KEY-----'],
    ['secrets/db.txt', 'x'],
    ['db_password.txt', 'x'],
    ['production.yml', 'db.password: marker'],
    ['login.json', '{"auths":{"r":{"auth":"marker"}}}'],
    ['notes.txt', 'postgres://me:marker@db/shop'],
    ['windows.ini', Buffer.from('\ufeffPassword=marker', 'utf16le')],
    ['.hg/store/data', 'x'],
  ])('is left out if it looks secret: %s', async (path, content) => {
    const { paths, leftOut } = await publish(withFiles({ [path]: content }));
    expect(paths).toEqual([]);
    expect(leftOut).toEqual([expect.stringContaining(`add the line "!${path}" to .dockerappignore`)]);
    expect(leftOut[0]).not.toContain('marker');
  });

  test.each([
    ['.env.example', 'PASSWORD=change-me'],
    ['README.md', 'Set password: yours'],
    ['ca.pem', '-----BEGIN CERTIFICATE-----'],
    ['id_rsa.pub', 'ssh-rsa AAAA'],
    ['staging.yml', 'replicas: 2\npassword: ${password}\nauth: true\ntoken: ""'],
  ])('travels if it does not: %s', async (path, content) => {
    expect(await publish(withFiles({ [path]: content }))).toEqual({ paths: [path], leftOut: [], kept: [] });
  });

  test('is left out exactly when Git ignores it', async () => {
    const names = [
      'a.log',
      'keep.log',
      'top',
      'in/top',
      'in/b.log',
      'in/c.tmp',
      'out/x',
      'out/y',
      'local',
      'mine',
      'A.LOG',
    ];
    const repository = scratch({ '.gitignore': '*.log\n/apps/*/local\n', 'apps/.gitignore': '!keep.log\r\nout/\r\n' });
    const folder = writeFiles(join(repository, 'apps/shop.dockerapp'), {
      ...FOLDER,
      ...Object.fromEntries(names.map((name) => [name, 'x'])),
      '.gitignore': '/top\n!out/y',
      'in/.gitignore': '!b.log\n*.tmp',
    });
    execFileSync('git', ['init', '-q', repository]);
    writeFiles(repository, { '.git/info/exclude': 'mine' });
    const seen = execFileSync('git', ['ls-files', '--others', '--exclude-standard'], { cwd: folder }).toString();
    const { paths, leftOut } = await publish(loadPackage(folder));
    expect(paths).toEqual(seen.split('\n').filter((name) => names.includes(name)));
    expect(leftOut.map((line) => line.split(' ')[0])).toEqual(['a.log', 'in/c.tmp', 'local', 'mine', 'out/', 'top']);
  });

  test.each(['build/\nlocal', 'build/*\nlocal'])(
    'is judged by itself in a package that is ignored whole',
    async (text) => {
      const repository = scratch({ '.git/HEAD': '', '.gitignore': text });
      const folder = writeFiles(join(repository, 'build/shop.dockerapp'), { ...FOLDER, local: 'x', notes: 'x' });
      expect(await publish(loadPackage(folder))).toMatchObject({ paths: ['notes'], kept: [] });
    },
  );

  test('is left out if .dockerignore lists it, and comes back with the line that the warning gives', async () => {
    const files = { '.dockerignore': '*.txt', '#a[1].txt': 'x' };
    const { paths, leftOut } = await publish(withFiles(files));
    expect(paths).toEqual([]);
    const [, line] = /"(!.*?)"/.exec(leftOut[0]);
    const again = await publish(withFiles({ ...files, '.dockerappignore': line }));
    expect(again).toEqual({ paths: ['#a[1].txt'], leftOut: [], kept: [] });
  });

  test('does not travel under the name of a link', async () => {
    const ignores = { '.gitignore': 'local', '.dockerappignore': 'listed' };
    const folder = folderOf({ ...FOLDER, ...ignores, local: 'x', listed: 'x', '.env': 'x', '.git/config': 'x' });
    for (const [index, target] of ['local', 'listed', '.env', '.git'].entries())
      symlinkSync(target, join(folder, `l${index}`));
    expect((await publish(loadPackage(folder))).paths).toEqual([]);
  });
});

describe('a private file that the Compose file uses', () => {
  const base = 'services: { base: { image: nginx, env_file: ../p/a.env } }';
  test.each([
    ['an env_file under a profile', service('profiles: [ops], env_file: p/a.env'), ''],
    ['a config', service('configs: [c]', 'configs: { c: { file: ./p/a.env } }'), ''],
    ['a secret', service('secrets: [s]', 'secrets: { s: { file: p/a.env } }'), ''],
    ['a mounted folder', service('volumes: ["./p/:/etc/p"]'), ''],
    ['a base service', service('extends: { file: parts/base.yml, service: base }'), ''],
    ['a base that a parameter names', service('extends: { file: parts/base.yml, service: "${base}" }'), 'base:'],
    ['an included project', 'include: [parts/base.yml]', ''],
    ['a path with a parameter', service('env_file: "p/${stage}.env"'), 'stage: dev'],
    ['a parameter with no default', service('label_file: "p/${stage}.env"'), 'stage:'],
    ['the default of a variable', service('volumes: ["${from:-./p}:/p"]'), 'from: /srv'],
    ['a mount with a parameter', service('volumes: ["./p/${name}:/p"]'), 'name: other'],
    ['a base that a parameter selects', service('extends: { file: "parts/${part}.yml", service: base }'), 'part: x'],
  ])('travels with a warning: %s', async (_, compose, parameters) => {
    const files = { 'p/a.env': 'A=1', 'parts/base.yml': base, 'stray.env': 'A=1' };
    const { paths, kept } = await publish(packageWith(compose, parameters, files));
    expect(paths).toEqual(['p/a.env', 'parts/base.yml']);
    expect(kept).toEqual([expect.stringMatching(/^p\/a.env is named like a file of secrets, but the bundle holds it/)]);
  });

  test('travels from a branch of a template that the defaults do not take', async () => {
    const compose = 'services:\n  web:\n    image: nginx\n{{ if eq .stage "live" }}\n    env_file: live.env\n{{ end }}';
    const app = packageWith(compose, 'stage: dev', { 'live.env': 'A=1', 'stray.env': 'A=1' });
    expect((await publish(app, ['gotemplate'])).paths).toEqual(['live.env']);
  });
});

describe('.dockerappignore', () => {
  test('leaves out what it lists with no warning, whatever that is, and never a document', async () => {
    const folder = folderOf({
      ...FOLDER,
      '.dockerappignore': './a\n  venv/\nd*.yml\nm*',
      a: 'x',
      b: 'x',
      'venv/c': 'x',
    });
    symlinkSync('/bin/sh', join(folder, 'venv/python'));
    expect(await publish(loadPackage(folder))).toEqual({ paths: ['b'], leftOut: [], kept: [] });
  });

  test.each([
    ['a byte-order mark and CRLF', Buffer.from('\ufeffa\r\nb \r\n')],
    ['UTF-16', Buffer.from('\ufeffa\r\nb\r\n', 'utf16le')],
    ['CR', Buffer.from('a\rb\t\r')],
  ])('and the other lists may be saved with %s', async (_, bytes) => {
    for (const list of ['.dockerappignore', '.gitignore', '.dockerignore']) {
      expect((await publish(withFiles({ [list]: bytes, a: 'x', b: 'x', c: 'x' }))).paths, list).toEqual(['c']);
    }
  });

  test('holds in a tarball, and a copy still has every file', async () => {
    const folder = folderOf({ ...FOLDER, '.dockerappignore': 'a/', 'a/b': 'mine' });
    const archive = join(scratch(), 'shop.tar');
    execFileSync('tar', ['-cf', archive, '-C', folder, '.']);
    const app = await loadPackage(archive);
    expect(pathsOf(app)).toEqual([]);
    await splitPackage(await withListedFiles(app));
    expect(readFileSync(join(archive, 'a/b'), 'utf8')).toBe('mine');
  });

  const listing = (compose) => packageWith(compose, '', { '.dockerappignore': 'p/a', 'p/a': 'A=1' });
  test.each([
    service('env_file: p/a'),
    service('configs: [c]', 'configs: { c: { file: p/a } }'),
    service('volumes: ["./p:/p"]'),
    'include: [p/a]',
  ])('is named when a service needs what it lists: %s', async (compose) => {
    await expect(rendered(await listing(compose))).rejects.toThrow(
      /yml:\d+:\d+: p.*, but .dockerappignore keeps it out/,
    );
  });

  test.each([
    service('secrets: [s]', 'secrets: { s: { file: p/a } }'),
    service('env_file: [{ path: p/a, required: false }]'),
    service('profiles: [dev], volumes: ["./p:/p"]'),
  ])('is named in a warning when an install can do without: %s', async (compose) => {
    const warnings = [];
    await rendered(await listing(compose), [], {
      profiles: ['*'],
      allowMissing: true,
      warn: (w) => warnings.push(w.message),
    });
    expect(warnings).toEqual([expect.stringContaining('.dockerappignore keeps it out')]);
  });
});
