import { Header, Parser, Pax } from 'tar';

export interface TarEntry {
  readonly path: string;
  readonly mode: number;
  /** A folder has none. */
  readonly content?: Buffer;
}

const BLOCK = 512;
// Not the epoch itself, which some readers take for a missing time.
const FIXED_TIME = new Date(1000);

/** Packs entries as root's, with a fixed time, so the same entries always give the same bytes. */
export function packTar(entries: Iterable<TarEntry>): Buffer {
  const blocks: Buffer[] = [];
  for (const { path, mode, content } of entries) {
    const size = content?.length ?? 0;
    const type = content ? 'File' : 'Directory';
    const header = new Header({ path, mode, size, type, uid: 0, gid: 0, mtime: FIXED_TIME });
    const block = Buffer.alloc(BLOCK);
    header.encode(block);
    if (header.needPax) blocks.push(new Pax({ path, mtime: FIXED_TIME }).encode());
    blocks.push(block, content ?? Buffer.alloc(0), Buffer.alloc(-size & (BLOCK - 1)));
  }
  return Buffer.concat([...blocks, Buffer.alloc(2 * BLOCK)]);
}

/** The regular files of an archive that fits in memory, by path. */
export function unpackTar(archive: Buffer): Promise<Map<string, Buffer>> {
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
