import { pipeline, Readable, type Transform } from 'node:stream';
import * as zlib from 'node:zlib';
import { StowageError } from '../errors.ts';
import type { Chunks } from './spool.ts';

const BLOCK_BYTES = 256 * 1024;
const [SYSTEM_OFFSET, UNKNOWN_SYSTEM] = [9, 255];

/** The same bytes always give the same result, however they are split and on whichever operating system. */
export async function* gzip(chunks: Chunks): AsyncGenerator<Buffer> {
  let offset = 0;
  for await (const chunk of through(evenly(chunks), zlib.createGzip({ level: 6, chunkSize: BLOCK_BYTES }))) {
    if (offset <= SYSTEM_OFFSET && SYSTEM_OFFSET < offset + chunk.length)
      chunk[SYSTEM_OFFSET - offset] = UNKNOWN_SYSTEM;
    offset += chunk.length;
    yield chunk;
  }
}

export function compressionOf(head: Buffer): 'gzip' | 'zstd' | undefined {
  const magic = head.toString('hex', 0, 4);
  if (magic.startsWith('1f8b08')) return 'gzip';
  return magic === '28b52ffd' ? 'zstd' : undefined;
}

/** Undoes gzip or zstd, and passes anything else on as it is. */
export async function* decompressed(chunks: Chunks): AsyncGenerator<Buffer> {
  const blocks = evenly(chunks);
  const first = await blocks.next();
  if (first.done) return;
  const all = (async function* () {
    yield first.value;
    yield* blocks;
  })();
  try {
    const compression = compressionOf(first.value);
    yield* compression ? through(all, decompressor(compression)) : all;
  } finally {
    void blocks.return(undefined).catch(() => {});
  }
}

function decompressor(compression: 'gzip' | 'zstd'): Transform {
  const create = compression === 'gzip' ? zlib.createGunzip : zlib.createZstdDecompress;
  if (!create) throw new StowageError('this Node cannot read zstd', { hint: 'Use Node 22.15 or later.' });
  return create({ chunkSize: BLOCK_BYTES });
}

/** A failure on either side surfaces in the reader. */
const through = (chunks: Chunks, transform: Transform): AsyncIterable<Buffer> =>
  pipeline(Readable.from(chunks, { objectMode: false }), transform, () => {});

/** What zlib writes can depend on where its input was split. */
async function* evenly(chunks: Chunks): AsyncGenerator<Buffer> {
  let [block, filled] = [Buffer.allocUnsafe(BLOCK_BYTES), 0];
  for await (const chunk of chunks) {
    for (let used = 0; used < chunk.length; ) {
      const part = chunk.subarray(used, used + BLOCK_BYTES - filled);
      block.set(part, filled);
      used += part.length;
      filled += part.length;
      if (filled < BLOCK_BYTES) continue;
      yield block;
      [block, filled] = [Buffer.allocUnsafe(BLOCK_BYTES), 0];
    }
  }
  if (filled > 0) yield block.subarray(0, filled);
}
