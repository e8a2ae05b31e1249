import { expect, test } from 'vitest';
import { splitShellWords } from '../../../src/compose/syntax/shell-words.ts';

test.each([
  [' a\tb\nc ', ['a', 'b', 'c']],
  [`a"b c"'d e' ""`, ['ab cd e', '']],
  [String.raw`a\ b "\"" '\'`, ['a b', '"', '\\']],
  ['a; b | $c #d', ['a;', 'b', '|', '$c', '#d']],
  ['"a', undefined],
  ['a\\', undefined],
])('%j', (line, words) => {
  expect(splitShellWords(line)).toEqual(words);
});
