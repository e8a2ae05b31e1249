import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { problemsOf } from '../support.ts';

// The names in the schema of compose-go at e70e961, as list-keys.ts prints them. `*` is a name that the user chooses,
// `[]` is an item of a list, and `=` is followed by a word that the key takes.
const LINES = readFileSync(new URL('compose-go-keys.txt', import.meta.url), 'utf8')
  .trim()
  .split('\n');
const KEYS = LINES.filter((line) => !line.includes('='));
const WORDS = LINES.filter((line) => line.includes('=')).map((line) => line.split('='));

function refuses(path, value, words) {
  const nest = (inner, step) => (step === '[]' ? [inner] : { [step === '*' ? 'a' : step]: inner });
  const problems = problemsOf(JSON.stringify(path.split('.').reduceRight(nest, value)));
  return problems.some((problem) => problem.includes(words));
}

test('every key that Compose knows is known in its place', () => {
  expect(KEYS.length).toBeGreaterThan(300);
  expect(KEYS.filter((path) => refuses(path, null, 'unknown key'))).toEqual([]);
});

test('a misspelt key is refused in each of those places', () => {
  expect(KEYS.filter((path) => !refuses(`${path}_typo`, null, 'unknown key'))).toEqual([]);
});

test('every word that Compose lists for a key is taken', () => {
  expect(WORDS.length).toBeGreaterThan(20);
  expect(WORDS.filter(([path, word]) => refuses(path, word, `"${word}"`))).toEqual([]);
});
