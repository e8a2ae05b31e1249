import { execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { placedFile } from '../../../../src/compose/translate/folders/contents.ts';
import { fillScript, listParts, partsOf } from '../../../../src/compose/translate/folders/script.ts';
import { scratch } from '../../../support/files.ts';

function volume() {
  const state = scratch({});
  const top = join(state, 'files');
  const fill = (all, { subpath = '', isShared = false } = {}) => {
    const files = Object.entries(all).map(([path, data]) =>
      placedFile({ path, data: Buffer.from(data) }, path, isShared),
    );
    const parts = scratch({});
    for (const [name, data] of [...listParts(files), ...files.flatMap(({ key, data }) => partsOf(key, data))]) {
      writeFileSync(join(parts, name), data);
    }
    execFileSync('sh', ['-c', fillScript([{ contents: { subpath, files, folders: [subpath] }, top, state, parts }])]);
  };
  const replaced = () =>
    readdirSync(join(state, 'replaced')).map((name) => readFileSync(join(state, 'replaced', name), 'utf8'));
  return { fill, replaced, at: (path) => join(top, path), read: (path) => readFileSync(join(top, path), 'latin1') };
}

test('any name and any bytes arrive as they are', () => {
  const names = ["it's", '$(touch x) `y`', ' a  b ', '-rf', '*', 'back\\slash', 'é/..a', 'list', 'x'.repeat(200)];
  const files = {
    ...Object.fromEntries(names.map((name) => [`s'$x/${name}`, name.length.toString()])),
    "s'$x/empty": '',
  };
  const large = randomBytes(2 ** 21);
  const { fill, read } = volume();
  fill({ ...files, "s'$x/large": large }, { subpath: "s'$x" });
  expect(Object.keys(files).map(read)).toEqual(Object.values(files));
  expect(read("s'$x/large") === large.toString('latin1')).toBe(true);
});

test('only what the package changes is touched, and what the service had there is kept', () => {
  const { fill, at, read, replaced } = volume();
  const same = { kept: '1', deleted: '1' };
  fill({ ...same, changed: '1', both: '1', dropped: '1', becomes: '1' });
  for (const name of ['kept', 'both', 'own', 'taken']) writeFileSync(at(name), `my ${name}`);
  rmSync(at('deleted'));
  fill({ ...same, changed: '2', both: '2', taken: '2', 'becomes/folder': '2' });
  expect(['kept', 'own', 'changed', 'both', 'taken', 'becomes/folder'].map(read)).toEqual([
    'my kept',
    'my own',
    '2',
    '2',
    '2',
    '2',
  ]);
  expect(['deleted', 'dropped'].map(at).filter(existsSync)).toEqual([]);
  expect(replaced()).toEqual(['my both', 'my taken']);
});

test("a mount leaves the files of another's alone, and a new mode keeps the content", () => {
  const { fill, at, read } = volume();
  fill({ 'a/one': '1' }, { subpath: 'a' });
  fill({ 'ab/two': '2' }, { subpath: 'ab' });
  writeFileSync(at('a/one'), 'mine');
  fill({ 'a/one': '1' }, { subpath: 'a', isShared: true });
  expect(['a/one', 'ab/two'].map((path) => [read(path), statSync(at(path)).mode & 0o777])).toEqual([
    ['mine', 0o666],
    ['2', 0o644],
  ]);
});
