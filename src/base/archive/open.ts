import { type FileHandle, open } from 'node:fs/promises';
import { addAbortSignal } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { errorCode, StowageError, systemReason } from '../errors.ts';
import { compressionOf, decompressed } from './compression.ts';
import { type Chunks, readExtent, Spool } from './spool.ts';

interface Seekable {
  readonly file: FileHandle;
  /** What errors call it. */
  readonly name: string;
}

/** How much a compressed archive may grow. One of compressed layers hardly grows at all. */
const [MOST_GROWTH, FREE_BYTES] = [20, 64 * 2 ** 20];

/** An archive that can be read at any place. A pipe (`-` is standard input) or a compressed file is spooled first. */
export async function openArchive(path: string, signal?: AbortSignal): Promise<Seekable> {
  const name = path === '-' ? 'standard input' : path;
  let file: FileHandle | undefined;
  try {
    if (path === '-')
      return {
        file: await spooled(signal ? addAbortSignal(signal, process.stdin) : process.stdin, name, signal),
        name,
      };
    file = await open(path, 'r');
    const stats = await file.stat();
    const head = stats.isFile() && (await buffer(readExtent(file, { start: 0, size: Math.min(4, stats.size) })));
    if (head && !compressionOf(head)) return { file, name };
    const copy = await spooled(file.createReadStream(), name, signal);
    await file.close();
    return { file: copy, name };
  } catch (cause) {
    await file?.close();
    if (cause instanceof StowageError || signal?.aborted) throw cause;
    if (!/^Z(STD)?_/.test(errorCode(cause) ?? '')) {
      throw new StowageError(`cannot read ${name}: ${systemReason(cause)}`, { cause });
    }
    const fault = errorCode(cause) === 'Z_BUF_ERROR' ? 'cut short' : 'damaged';
    throw new StowageError(`the archive is ${fault}`, { place: { file: name }, hint: 'Copy it again.', cause });
  }
}

async function spooled(input: Chunks, name: string, signal?: AbortSignal): Promise<FileHandle> {
  let [read, written] = [0, 0];
  async function* counted() {
    for await (const chunk of input) {
      read += chunk.length;
      yield chunk;
    }
  }
  async function* bounded() {
    for await (const chunk of decompressed(counted())) {
      written += chunk.length;
      if (written > FREE_BYTES + MOST_GROWTH * read) {
        throw new StowageError(`the archive grows to more than ${MOST_GROWTH} times its size, which is the limit`, {
          place: { file: name },
          hint: 'If you trust it, decompress it first.',
        });
      }
      yield chunk;
    }
  }
  const spool = await Spool.open();
  await spool.append(bounded(), signal).catch(async (error: unknown) => {
    await spool.file.close();
    throw error;
  });
  return spool.file;
}
