import { PassThrough, Readable } from 'node:stream';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { encodeHandover, receiveHandover } from '../../../src/package/installer/handover.ts';

const text = fc.string({ unit: 'binary' });
const bytes = fc.uint8Array().map((array) => Buffer.from(array));
const mapOf = (value) => fc.array(fc.tuple(text, value)).map((entries) => new Map(entries));
const handovers = fc.record(
  { files: mapOf(bytes), local: fc.record({ layer: bytes, environment: mapOf(text) }) },
  { requiredKeys: ['files'] },
);

function* piecesOf(whole, size) {
  for (let start = 0; start < whole.length; start += size) yield whole.subarray(start, start + size);
}

test('a handover arrives whole in pieces of any size, and the pipe stays open', async () => {
  const arrives = async (handover, size) => {
    const pipe = new PassThrough();
    Readable.from(piecesOf(encodeHandover(handover), size)).pipe(pipe, { end: false });
    expect(await receiveHandover(pipe)).toEqual(handover);
    expect(pipe.destroyed).toBe(false);
  };
  await fc.assert(fc.asyncProperty(handovers, fc.integer({ min: 1, max: 300 }), arrives), { seed: 1 });
});

test('one that is cut short at any byte gives nothing', async () => {
  const whole = encodeHandover({ files: new Map([['/a', Buffer.from('one\ntwo')]]) });
  for (let length = 0; length < whole.length; length++) {
    expect(await receiveHandover(Readable.from([whole.subarray(0, length)]))).toBeUndefined();
  }
});

test('format 1, which images that are already built expect, stays as it is', () => {
  const files = new Map(Object.entries({ '/a': Buffer.from('é\n'), '/b': Buffer.from('b') }));
  expect(String(encodeHandover({ files }))).toBe('\0\0\0\0{"files":[["/a",3],["/b",1]]}\né\nb');
});

test.each(['secret', '\0\0\0\0secret\n', '\0\0\0\0{"files":[["secret",-1]]}\n'])(
  'other input is refused and not quoted: %j',
  async (input) => {
    const { message } = await receiveHandover(Readable.from([Buffer.from(input)])).catch((error) => error);
    expect(message).toContain('this input is not what it sends');
    expect(message).not.toContain('secret');
  },
);
