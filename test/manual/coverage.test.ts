import { globSync } from 'node:fs';
import { expect, test } from 'vitest';
import { ROOT } from '../../scripts/project.ts';
import { VERSION } from '../../src/base/version.ts';
import { block, blocksOf, isListed, NOT_RUN, PAGES, read } from './blocks.ts';

const tests = globSync('test/{manual,e2e/manual}/*.test.ts', { cwd: ROOT }).map(read).join('\n');

/** A test takes all of a page's `sh` blocks with `follow(page)`, and any other with `block(page, part)`. */
const followed = [...tests.matchAll(/\bfollow\(\s*'([^']+)'/g)].map(([, page]) => page);
const taken = [...tests.matchAll(/\bblock\(\s*'([^']+)',\s*'([^']+)'/g)].map(([, page, part]) => block(page, part));

test.each(PAGES)('every block of %s is run by a test, or listed with the reason why not', (page) => {
  const isRun = ({ language, text }) => (language === 'sh' ? followed.includes(page) : taken.includes(text));
  expect(blocksOf(page).filter((each) => !isRun(each) && !isListed(page, each.text))).toEqual([]);
});

test.each(NOT_RUN)('the list of what is not run names one block of %s with "%s"', (page, part) => {
  expect(() => block(page, part)).not.toThrow();
});

test('the files to install are named after this version', () => {
  const versions = [...read('docs/installing.md').matchAll(/stowage-(\d+\.\d+\.\d+)/g)].map(([, version]) => version);
  expect(new Set(versions)).toEqual(new Set([VERSION]));
});
