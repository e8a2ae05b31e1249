import fc from 'fast-check';
import { expect, test } from 'vitest';
import { formatDuration, parseDuration, parseSize } from '../../../src/compose/syntax/units.ts';
import { SEED } from '../support.ts';

test.each([
  ['0', 0, '0s'],
  ['1500us', 1.5e6, '1.5ms'],
  ['10s', 10e9, '10s'],
  ['1.5m', 90e9, '1m30s'],
  ['1h', 3600e9, '1h0m0s'],
  ['1h2m3s4ms', 3723.004e9, '1h2m3.004s'],
])('the duration %s', (text, nanoseconds, written) => {
  expect(parseDuration(text)).toBe(nanoseconds);
  expect(formatDuration(nanoseconds)).toBe(written);
});

test.each(['', '10', '1d', 's', '-1s', '1s 2ms', '1s2', '9999999h'])('%j is no duration', (text) => {
  expect(parseDuration(text)).toBeUndefined();
});

test('a written duration reads back the same', () => {
  const durations = fc.tuple(fc.nat(999_999), fc.nat(9)).map(([digits, power]) => digits * 10 ** power);
  fc.assert(
    fc.property(durations, (nanoseconds) => parseDuration(formatDuration(nanoseconds)) === nanoseconds),
    SEED,
  );
});

test.each([
  ['100', 100],
  ['100b', 100],
  ['2K', 2048],
  ['64MiB', 2 ** 26],
  ['0.5 gb', 2 ** 29],
  ['1Gi', undefined],
  ['-1', undefined],
  ['99p', undefined],
])('the size %s', (text, bytes) => {
  expect(parseSize(text)).toBe(bytes);
});
