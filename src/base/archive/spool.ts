import { createHash, randomBytes } from 'node:crypto';
import { type FileHandle, open, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { StowageError, systemReason } from '../errors.ts';

export type Chunks = AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

/** A run of bytes in a file. */
export interface Extent {
  readonly start: number;
  readonly size: number;
}

const CHUNK_BYTES = 256 * 1024;

/** Any number of these may run on one file at a time. */
export async function* readExtent(file: FileHandle, { start, size }: Extent): AsyncGenerator<Buffer> {
  for (let done = 0; done < size; ) {
    const chunk = Buffer.allocUnsafe(Math.min(CHUNK_BYTES, size - done));
    const { bytesRead } = await file.read(chunk, 0, chunk.length, start + done);
    if (bytesRead === 0) throw new StowageError('a file became shorter while it was being read');
    done += bytesRead;
    yield chunk.subarray(0, bytesRead);
  }
}

/** A temporary file without a name, which the system frees however the process ends. */
export class Spool {
  readonly file: FileHandle;
  #size = 0;
  #turn: Promise<unknown> = Promise.resolve();

  private constructor(file: FileHandle) {
    this.file = file;
  }

  static async open(): Promise<Spool> {
    const path = join(tmpdir(), `stowage-${randomBytes(8).toString('hex')}`);
    const file = await open(path, 'ax+', 0o600).catch(noRoom);
    await rm(path);
    return new Spool(file);
  }

  /** Calls take turns, so that each one's bytes stay together. */
  append(chunks: Chunks, signal?: AbortSignal): Promise<Extent> {
    const appended = this.#turn.then(async () => {
      const start = this.#size;
      for await (const chunk of chunks) {
        signal?.throwIfAborted();
        await this.file.appendFile(chunk).catch(noRoom);
        this.#size += chunk.length;
      }
      return { start, size: this.#size - start };
    });
    this.#turn = appended.catch(() => {});
    return appended;
  }
}

/** Passes bytes on, and knows their digest once they have all gone by. */
export function hashing(chunks: Chunks) {
  const hash = createHash('sha256');
  async function* pass() {
    for await (const chunk of chunks) {
      hash.update(chunk);
      yield chunk;
    }
  }
  return { chunks: pass(), digest: () => `sha256:${hash.copy().digest('hex')}` };
}

function noRoom(cause: unknown): never {
  throw new StowageError(`cannot write a temporary file in ${tmpdir()}: ${systemReason(cause)}`, {
    hint: 'Name a folder with more room in TMPDIR.',
    cause,
  });
}
