import type { OutputChunk } from '../net/process.ts';

/** A frame starts with the number of its stream, three spare bytes and its length. */
const HEADER_BYTES = 8;
const [STDERR, ENGINE_ERROR] = [2, 3];

/** Splits what an engine sends of a process's output. With a terminal there is one stream, and it has no frames. */
export async function* readOutput(source: AsyncIterable<Buffer>, hasTerminal = false): AsyncGenerator<OutputChunk> {
  let held: Buffer = Buffer.alloc(0);
  for await (const chunk of source) {
    if (hasTerminal) yield { stream: 'stdout', data: chunk };
    else held = held.length > 0 ? Buffer.concat([held, chunk]) : chunk;
    while (held.length >= HEADER_BYTES && held.length >= HEADER_BYTES + held.readUInt32BE(4)) {
      const [kind, data] = [held[0], held.subarray(HEADER_BYTES, HEADER_BYTES + held.readUInt32BE(4))];
      held = held.subarray(HEADER_BYTES + data.length);
      if (kind === ENGINE_ERROR) throw new Error(data.toString().trim());
      yield { stream: kind === STDERR ? 'stderr' : 'stdout', data };
    }
  }
}
