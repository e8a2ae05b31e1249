import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ErrorLines } from '../../../src/cnab/action/installer-output.ts';

function feed(text, size) {
  const passed = [];
  const lines = new ErrorLines((chunk) => passed.push(chunk));
  const bytes = Buffer.from(text);
  for (let start = 0; start < bytes.length; start += size) lines.write(bytes.subarray(start, start + size));
  return { lines, passed: () => Buffer.concat(passed).toString() };
}

test.each([1, 3, 1000])('only the closing errors are held back, in chunks of %i', (size) => {
  const { lines, passed } = feed('Error: early\nan Error: inside\nError: café\nError: last\n', size);
  expect(passed()).toBe('Error: early\nan Error: inside\n');
  expect(lines.take()).toEqual(['café', 'last']);
});

test('output that only looks like the start of an error is not lost', () => {
  const { lines, passed } = feed('Err', 1);
  expect(lines.take()).toEqual([]);
  lines.flush();
  expect(passed()).toBe('Err');
});

test('nothing is lost or reordered', () => {
  const text = fc.array(fc.constantFrom('Error: ', 'Err', '\n', 'é', 'x')).map((parts) => parts.join(''));
  const keepsAll = (written, size) => {
    const { lines, passed } = feed(written, size);
    lines.flush();
    expect(passed()).toBe(written);
  };
  fc.assert(fc.property(text, fc.integer({ min: 1, max: 9 }), keepsAll), { seed: 1 });
});
