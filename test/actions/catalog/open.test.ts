import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { openCatalog } from '../../../src/actions/catalog/open.ts';
import { formatProblem } from '../../../src/base/errors.ts';
import { scratch } from '../../support/files.ts';
import { libraryWith, preferencesWith, serve } from './samples.ts';

function userWith(repositories) {
  const configFolder = scratch({ 'application-template/preferences.yaml': preferencesWith(repositories) });
  const open = async (options = {}) => {
    const warnings = [];
    const warn = (warning) => warnings.push(formatProblem(warning));
    const { services } = await openCatalog({
      configFolder,
      warn,
      env: {},
      cwd: configFolder,
      home: configFolder,
      ...options,
    });
    const own = services.filter(({ repository }) => repository !== 'built-in');
    return { names: own.map(({ repository, name }) => `${repository}/${name}`), warnings };
  };
  return Object.assign(open, { configFolder });
}

test('the first repository wins a name, over the built-in one too, however its file is addressed', async () => {
  const folder = scratch({
    'a b/library.yaml': libraryWith('Express'),
    'two.yaml': libraryWith('express'),
    'three.yaml': libraryWith('other'),
  });
  const open = userWith({
    one: `file://${folder}/a%20b`,
    two: `file://${folder}/two.yaml`,
    three: `file:/${folder}/three.yaml`,
  });
  expect(await open()).toEqual({ names: ['one/Express', 'three/other'], warnings: [] });
});

test('remote libraries are fetched side by side, and keep their order', async () => {
  const waiting = new Map();
  const { host } = await serve((request, response) => {
    if (waiting.set(request.url, response).size < 2) return;
    for (const path of ['/b', '/a']) waiting.get(path).end(libraryWith('same'));
  });
  expect(await userWith({ a: `http://${host}/a`, b: `http://${host}/b` })()).toEqual({
    names: ['a/same'],
    warnings: [],
  });
});

test('a cached library is revalidated, replaced only by a good one, and used while its server is down', async () => {
  let [etag, text] = ['"1"', libraryWith('old')];
  const statuses = [];
  const { host, stop } = await serve((request, response) => {
    statuses.push(request.headers['if-none-match'] === etag ? 304 : 200);
    response.writeHead(statuses.at(-1), { etag }).end(text);
  });
  const open = userWith({ web: `http://${host}/library.yaml` });
  await open();
  expect(await open()).toEqual({ names: ['web/old'], warnings: [] });
  [etag, text] = ['"2"', libraryWith('new')];
  expect((await open({ offline: true })).names).toEqual(['web/old']);
  expect((await open()).names).toEqual(['web/new']);
  expect(statuses).toEqual([200, 304, 200]);

  const stale = { names: ['web/new'], warnings: [expect.stringContaining('using the cached copy')] };
  [etag, text] = ['"3"', '<html>Sign in</html>'];
  expect(await open()).toEqual(stale);
  await stop();
  expect(await open()).toEqual(stale);

  const cache = join(open.configFolder, 'application-template/cache');
  writeFileSync(join(cache, readdirSync(cache)[0]), '{"te');
  expect(await open()).toEqual({ names: [], warnings: [expect.stringContaining('is left out')] });
});

test('each fault is one warning with no secret in it, and the other repositories work', async () => {
  const { host } = await serve(({ url, headers }, response) => {
    if (headers.authorization !== `Basic ${btoa('me:s3cr@t')}`) return response.writeHead(401).end();
    const pages = {
      good: libraryWith('good'),
      huge: '#'.repeat(5 * 2 ** 20),
      bad: 'services: [',
      local: libraryWith('a', 'folder: .'),
    };
    const page = pages[/\w+/.exec(url)[0]];
    response.writeHead(page ? 200 : 404).end(page);
  });
  const urls = ['gone', 'huge', 'bad', 'local', 'good'].map((name) => [
    name,
    `http://me:s3cr%40t@${host}/${name}?key=s3cr`,
  ]);
  const more = { ftp: `ftp://me:s3cr@${host}/`, file: `file://${scratch()}/none.yaml` };
  const { names, warnings } = await userWith({ ...Object.fromEntries(urls), ...more })();
  expect(names).toEqual(['good/good']);
  const reasons = ['answered 404', 'limit of 4 MiB', 'invalid YAML', 'on this machine', 'not a valid', 'no such file'];
  for (const reason of reasons) expect(warnings).toContainEqual(expect.stringContaining(reason));
  expect(warnings).toHaveLength(reasons.length);
  expect(warnings.join()).not.toContain('s3cr');
});

test('a server that says nothing, or stops half way, is given up', async () => {
  const { host } = await serve(({ url }, response) => url === '/half' && response.write('kind:'));
  const { warnings } = await userWith({ a: `http://${host}/`, b: `http://${host}/half` })({ timeoutMs: 100 });
  expect(warnings).toEqual(Array(2).fill(expect.stringContaining('did not answer within 0.1 s')));
});

test('HTTP_PROXY is used', async () => {
  const url = 'http://library.invalid/library.yaml';
  const proxy = await serve((request, response) => response.end(request.url === url ? libraryWith('far') : ''));
  expect(await userWith({ web: url })({ env: { HTTP_PROXY: proxy.host } })).toEqual({
    names: ['web/far'],
    warnings: [],
  });
});
