import { Header } from 'tar/header';
import { Pax } from 'tar/pax';
import type { Chunks } from './spool.ts';

export interface TarEntry {
  readonly path: string;
  readonly mode: number;
  /** A folder has none. */
  readonly content?: Buffer;
  readonly uid?: number;
  readonly gid?: number;
  readonly mtime?: Date;
}

export const BLOCK = 512;
// Not the epoch itself, which some readers take for a missing time.
const FIXED_TIME = new Date(1000);

/** By default entries are root's and have a fixed time, so the same entries always give the same bytes. */
export function packTar(entries: Iterable<TarEntry>): Buffer {
  const blocks: Buffer[] = [];
  for (const { path, mode, content, ...details } of entries) {
    const size = content?.length ?? 0;
    blocks.push(headerOf(path, mode, content && size, details), content ?? Buffer.alloc(0), paddingAfter(size));
  }
  return Buffer.concat([...blocks, Buffer.alloc(2 * BLOCK)]);
}

export interface StreamedFile {
  readonly path: string;
  readonly size: number;
  /** Must give exactly `size` bytes. */
  content(): Chunks | Promise<Chunks>;
}

export const fileOf = (path: string, bytes: Uint8Array): StreamedFile => ({
  path,
  size: bytes.length,
  content: () => [bytes],
});

/** Like `packTar`, for files of any size. */
export async function* streamTar(files: Iterable<StreamedFile>): AsyncGenerator<Uint8Array> {
  for (const { path, size, content } of files) {
    yield headerOf(path, 0o644, size);
    yield* await content();
    if (size % BLOCK > 0) yield paddingAfter(size);
  }
  yield Buffer.alloc(2 * BLOCK);
}

/** A folder has no size. */
function headerOf(path: string, mode: number, size: number | undefined, details: Partial<TarEntry> = {}): Buffer {
  const { uid = 0, gid = 0, mtime = FIXED_TIME } = details;
  const type = size === undefined ? 'Directory' : 'File';
  const header = new Header({ path, mode, size: size ?? 0, type, uid, gid, mtime });
  const block = Buffer.alloc(BLOCK);
  header.encode(block);
  return header.needPax ? Buffer.concat([new Pax({ path, mtime }).encode(), block]) : block;
}

const paddingAfter = (size: number) => Buffer.alloc((BLOCK - (size % BLOCK)) % BLOCK);

/** The regular files of an archive that fits in memory, by path. */
export async function unpackTar(archive: Buffer): Promise<Map<string, Buffer>> {
  const { Parser } = await import('tar/parse');
  return new Promise((resolve, reject) => {
    const files = new Map<string, Buffer>();
    const parser = new Parser({
      strict: true,
      filter: (_path, entry) => 'type' in entry && entry.type === 'File',
      onReadEntry: (entry) => {
        const chunks: Buffer[] = [];
        entry.on('data', (chunk) => chunks.push(chunk));
        entry.on('end', () => files.set(entry.path.replace(/^\.\//, ''), Buffer.concat(chunks)));
      },
    });
    parser.on('error', reject).on('end', () => resolve(files));
    parser.end(archive);
  });
}
