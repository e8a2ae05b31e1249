import { expect, test } from 'vitest';
import { decodeText } from '../../../src/base/text/decode.ts';
import { formatAge } from '../../../src/base/text/duration.ts';
import { nearest } from '../../../src/base/text/nearest.ts';

const utf16 = (text) => Buffer.from(text, 'utf16le');

test.each([
  ['UTF-8 with a mark', Buffer.from('\uFEFFa: é\r\n')],
  ['UTF-16LE', utf16('\uFEFFa: é\r\n')],
  ['UTF-16BE', utf16('\uFEFFa: é\n').swap16()],
  ['UTF-16 with no mark', utf16('a: é\r')],
])('%s is decoded', (_, bytes) => {
  expect(decodeText(bytes, 'file')).toBe('a: é\n');
});

test('a code page is not guessed', () => {
  expect(() => decodeText(Buffer.from('a: 1\nb: é', 'latin1'), 'file')).toThrow('file:2: the text is not valid UTF-8');
});

test('only a near name is suggested', () => {
  expect(nearest('replicsa', ['resources', 'replicas'])).toBe('replicas');
  expect(nearest('colour', ['port', 'text'])).toBeUndefined();
  expect(nearest('a', ['b'])).toBeUndefined();
});

test.each([
  [-5, '0 seconds ago'],
  [1, '1 second ago'],
  [119, '119 seconds ago'],
  [7300, '2 hours ago'],
])('%i seconds are "%s"', (seconds, text) => {
  expect(formatAge(seconds * 1000)).toBe(text);
});
