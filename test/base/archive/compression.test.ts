import { buffer } from 'node:stream/consumers';
import { gunzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { gzip } from '../../../src/base/archive/compression.ts';

const text = Buffer.from(Array.from({ length: 100_000 }, (_, at) => (at * at) % 9973).join(' '));
const split = (size) =>
  Array.from({ length: Math.ceil(text.length / size) }, (_, at) => text.subarray(at * size, (at + 1) * size));

test('gzip gives the same bytes however its input is split, with no time or system in them', async () => {
  const whole = await buffer(gzip([text]));
  expect(gunzipSync(whole).equals(text)).toBe(true);
  expect(whole.toString('hex', 0, 10)).toBe('1f8b08000000000000ff');
  for (const size of [511, 65_536, 300_001]) expect((await buffer(gzip(split(size)))).equals(whole)).toBe(true);
});
