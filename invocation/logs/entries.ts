import type { OutputChunk } from '../../src/clients/net/process.ts';

/** One whole line of a container's output. */
export interface Entry {
  /** In UTC and to the nanosecond, so that times compare as text. */
  readonly time: string;
  readonly data: Buffer;
}

const STAMP = /^(\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d)(?:\.(\d{1,9}))?(Z|[+-]\d\d:\d\d) /;

export const timeOf = (date: Date): string => date.toISOString().replace('Z', '000000Z');

/** Puts lines together from chunks, so that no secret is ever seen in halves. Gives those of each chunk at once. */
export async function* readEntries(chunks: AsyncIterable<OutputChunk>): AsyncGenerator<Entry[]> {
  // Latin-1 keeps bytes as they are, whatever a chunk's boundary cuts through.
  const unfinished = { stdout: '', stderr: '' };
  for await (const { stream, data } of chunks) {
    const lines = data.toString('latin1').split('\n');
    lines[0] = unfinished[stream] + lines[0];
    unfinished[stream] = lines.pop() ?? '';
    yield lines.map(entryOf);
  }
  yield Object.values(unfinished).filter(Boolean).map(entryOf);
}

function entryOf(line: string): Entry {
  const [stamp, seconds = '', fraction = '', zone] = STAMP.exec(line) ?? [];
  // Both targets report some failures in the middle of a successful answer.
  if (!stamp) throw new Error(line.slice(0, 300));
  const utc = zone === 'Z' ? seconds : new Date(seconds + zone).toISOString().slice(0, seconds.length);
  // Docker stores a long line in parts, and repeats the time before each.
  const text = line.replaceAll(stamp, '').replace(/\r$/, '');
  return { time: `${utc}.${fraction.padEnd(9, '0')}Z`, data: Buffer.from(text, 'latin1') };
}
