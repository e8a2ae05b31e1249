import { chmodSync, lstatSync, readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { removeLeftovers, temporarySibling, writeFileAtomic } from '../../../src/base/files/atomic.ts';
import { fileInMemory, replaceEntry, writeFolderAtomic } from '../../../src/base/files/tree.ts';
import { scratch } from '../../support/files.ts';

test('replaces a file and keeps its mode, unless one is given', async () => {
  const folder = scratch({ a: 'old' });
  const file = join(folder, 'a');
  chmodSync(file, 0o640);
  await writeFileAtomic(file, 'new');
  expect([readFileSync(file, 'utf8'), statSync(file).mode & 0o777]).toEqual(['new', 0o640]);
  await writeFileAtomic(file, 'newer', { mode: 0o600 });
  expect(statSync(file).mode & 0o777).toBe(0o600);
  expect(readdirSync(folder)).toEqual(['a']);
});

test('writes through a link, even one that leads nowhere yet', async () => {
  const folder = scratch();
  symlinkSync('target', join(folder, 'link'));
  await writeFileAtomic(join(folder, 'link'), 'text');
  expect(lstatSync(join(folder, 'link')).isSymbolicLink()).toBe(true);
  expect(readFileSync(join(folder, 'target'), 'utf8')).toBe('text');
});

test('names the path that it cannot write', async () => {
  const path = join(scratch(), 'absent', 'a');
  await expect(writeFileAtomic(path, '')).rejects.toThrow(`cannot write ${path}: no such file or directory`);
});

test('leaves nothing of a folder that it cannot finish', async () => {
  const folder = scratch();
  const files = [fileInMemory('a', ''), fileInMemory('a/b', '')];
  await expect(writeFolderAtomic(join(folder, 'out'), files)).rejects.toThrow('cannot write');
  expect(readdirSync(folder)).toEqual([]);
});

test('keeps the old entry when the new one cannot be put in place', async () => {
  const folder = scratch({ a: 'old' });
  await expect(replaceEntry(join(folder, 'a'), async () => {})).rejects.toThrow('cannot replace');
  expect(readdirSync(folder)).toEqual(['a']);
  expect(readFileSync(join(folder, 'a'), 'utf8')).toBe('old');
});

test('removes only its own leftovers, and spares those that may still be written', async () => {
  const folder = scratch({ a: '', '.a.tmp': '' });
  writeFileSync(temporarySibling(join(folder, 'a')), '');
  await removeLeftovers(folder, 3_600_000);
  expect(readdirSync(folder)).toHaveLength(3);
  await removeLeftovers(folder);
  expect(readdirSync(folder).sort()).toEqual(['.a.tmp', 'a']);
});
