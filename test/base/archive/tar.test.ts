import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { packTar, unpackTar } from '../../../src/base/archive/tar.ts';

const paths = ['plain', 'crème brûlée.txt', `${'long/'.repeat(60)}name`, 'x'.repeat(200)];
const entries = paths.map((path, index) => ({
  path,
  mode: 0o644,
  content: Buffer.alloc(index * 512 + (index % 2), path),
}));

test('files come back whole, whatever their name and size', async () => {
  expect(await unpackTar(packTar(entries))).toEqual(new Map(entries.map(({ path, content }) => [path, content])));
});

test("the system's tar reads the same names", () => {
  const env = { ...process.env, LC_ALL: 'C.UTF-8' };
  expect(
    execFileSync('tar', ['tf', '-'], { input: packTar(entries), encoding: 'utf8', env })
      .trim()
      .split('\n'),
  ).toEqual(paths);
});
