import { chmodSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { create } from 'tar';
import { describe, expect, test } from 'vitest';
import { packTar } from '../../src/base/archive/tar.ts';
import { packageFiles, readAttachment } from '../../src/package/files.ts';
import { loadPackage } from '../../src/package/load.ts';
import { locatePackage } from '../../src/package/locate.ts';
import { scratch } from '../support/files.ts';
import { COMPOSE, FOLDER, fileOf, folderOf, METADATA, PARAMETERS, SINGLE_FILE } from './support.ts';

async function expectShop(path) {
  const app = await loadPackage(path);
  expect(app.metadata).toMatchObject({ name: 'shop', version: '1.10' });
  expect([...app.parameters]).toEqual([['tag', '1.20']]);
  expect(app.documents.compose.text).toContain(COMPOSE);
  return app;
}

describe('a single file', () => {
  test.each([
    ['as it is', SINGLE_FILE],
    ['with CRLF', SINGLE_FILE.replaceAll('\n', '\r\n')],
    ['with a byte-order mark', `\ufeff${SINGLE_FILE}`],
    ['in UTF-16', Buffer.from(`\ufeff${SINGLE_FILE}`, 'utf16le')],
    ['with a leading marker', `# note\n---\n${SINGLE_FILE}`],
    ['with spaces after markers', SINGLE_FILE.replaceAll('---', '---  ')],
    ['with comments after markers', SINGLE_FILE.replaceAll('---', '--- # next')],
    ['with end markers', `${SINGLE_FILE.replaceAll('---', '...\n---')}...\n`],
    ['with only end markers', SINGLE_FILE.replaceAll('---', '...')],
    ['with an empty last document', `${SINGLE_FILE}---\n`],
  ])('loads %s', async (_, content) => {
    await expectShop(fileOf(content));
  });

  test.each([
    [COMPOSE, 'expected 3 documents, found 1'],
    [`${METADATA}---\n${COMPOSE}`, 'expected 3 documents, found 2'],
    [`${SINGLE_FILE}---\na: 1\n`, 'shop.dockerapp:10: expected 3 documents, but a fourth starts here'],
    [`${SINGLE_FILE}tag: 2\n`, 'shop.dockerapp:9:1: the key "tag" is repeated'],
    [SINGLE_FILE.replace('version', 'verison'), 'no "version". Is "verison" meant to be "version"?'],
    [`maintainers: dev\n${SINGLE_FILE}`, '"maintainers" must be a list of mappings'],
  ])('refuses %j', async (content, message) => {
    await expect(loadPackage(fileOf(content))).rejects.toThrow(message);
  });
});

describe('a folder', () => {
  test('may use the other names, and is given back under the usual ones', async () => {
    const app = await expectShop(
      folderOf({ 'metadata.yaml': METADATA, 'compose.yaml': COMPOSE, 'settings.yml': PARAMETERS }),
    );
    expect(Object.fromEntries(packageFiles(app).map((file) => [file.path, String(file.read())]))).toEqual(FOLDER);
  });

  test('may not spell one document two ways', async () => {
    await expect(loadPackage(folderOf({ ...FOLDER, 'parameters.yaml': '' }))).rejects.toThrow('both parameters.yml');
  });

  test('has attachments, but not what tools leave', async () => {
    const folder = folderOf({ ...FOLDER, 'my conf/é.txt': 'x', '.env': '', '.git/HEAD': '', '.DS_Store': '' });
    symlinkSync('my conf/é.txt', join(folder, 'link'));
    const app = await loadPackage(folder);
    expect(app.attachments.map(({ path }) => path)).toEqual(['.env', 'link', 'my conf/é.txt']);
    expect(String(readAttachment(app, './my conf/e\u0301.txt'))).toBe('x');
    expect(readAttachment(app, '../shop.dockerapp/link')).toBeUndefined();
  });

  test.each([
    ['../outside', 'leads outside the package'],
    ['.', 'leads to a folder that holds it'],
    ['absent', 'leads nowhere'],
  ])('refuses a link to %s', async (target, message) => {
    const folder = folderOf(FOLDER);
    writeFileSync(join(folder, '../outside'), '');
    symlinkSync(target, join(folder, 'link'));
    await expect(loadPackage(folder)).rejects.toThrow(message);
  });
});

describe('a tarball', () => {
  async function tarball({ gzip = false, wrapped = false, link = 'run.sh' } = {}) {
    const folder = folderOf({ ...FOLDER, 'run.sh': 'true' });
    chmodSync(join(folder, 'run.sh'), 0o755);
    symlinkSync(link, join(folder, 'start.sh'));
    const file = fileOf('');
    await create({ file, gzip, cwd: wrapped ? dirname(folder) : folder }, [wrapped ? basename(folder) : '.']);
    return file;
  }

  test.each([{}, { gzip: true }, { wrapped: true }])('loads with %j', async (options) => {
    const { attachments } = await expectShop(await tarball(options));
    expect(attachments).toMatchObject([
      { path: 'run.sh', executable: true, size: 4 },
      { path: 'start.sh', executable: true, size: 4 },
    ]);
  });

  test('refuses what leads outside', async () => {
    await expect(loadPackage(await tarball({ link: '../outside' }))).rejects.toThrow('leads to no file of the package');
    const escaping = packTar([{ path: '../outside', mode: 0o644, content: Buffer.from('x') }]);
    await expect(loadPackage(fileOf(escaping))).rejects.toThrow('leads outside the package');
  });

  test('sends an archive of images to load', async () => {
    const saved = packTar([{ path: 'oci-layout', mode: 0o644, content: Buffer.from('{}') }]);
    await expect(loadPackage(fileOf(saved))).rejects.toThrow('read it with "docker-app load"');
  });

  test.each([false, true])('refuses one that is cut short (gzip: %s)', async (gzip) => {
    const bytes = readFileSync(await tarball({ gzip }));
    await expect(loadPackage(fileOf(bytes.subarray(0, gzip ? 100 : 1030)))).rejects.toThrow('the archive is damaged');
  });
});

describe('locating', () => {
  test.each([undefined, 'shop', 'shop/', 'shop.dockerapp', './shop.dockerapp/'])('finds it from %j', (argument) => {
    const cwd = scratch({ 'shop.dockerapp/metadata.yml': '', 'shop/main.c': '' });
    expect(locatePackage(argument, cwd)).toBe(join(cwd, 'shop.dockerapp'));
  });

  test('takes the current folder when that is the package', () => {
    const folder = folderOf(FOLDER);
    expect(locatePackage(undefined, folder)).toBe(folder);
  });

  test('says why it cannot choose', () => {
    const cwd = scratch({ 'shop.dockerapp': '', 'blog.dockerapp': '' });
    expect(() => locatePackage(undefined, cwd)).toThrow('blog.dockerapp, shop.dockerapp');
    expect(() => locatePackage('shpo', cwd)).toThrow('Did you mean "shop.dockerapp"?');
    expect(() => locatePackage(undefined, scratch())).toThrow('no application found');
  });
});
