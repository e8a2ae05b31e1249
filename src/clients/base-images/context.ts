import { createHash } from 'node:crypto';
import { Readable } from 'node:stream';
import { Header } from 'tar/header';

/** One member of a build context. It has no owner and no date, so equal inputs give equal layers on any host. */
export type ContextEntry = { readonly path: string; readonly mode: number } & (
  | { readonly type: 'Directory' }
  | { readonly type: 'File'; readonly content: Buffer }
  | { readonly type: 'SymbolicLink'; readonly linkpath: string }
);

export const folder = (path: string, mode = 0o755): ContextEntry => ({ type: 'Directory', path, mode });

export const link = (path: string, linkpath: string): ContextEntry => ({
  type: 'SymbolicLink',
  path,
  mode: 0o777,
  linkpath,
});

export const file = (path: string, content: Buffer | string, mode = 0o644): ContextEntry => ({
  type: 'File',
  path,
  mode,
  content: typeof content === 'string' ? Buffer.from(content) : content,
});

const BLOCK = 512;

function* blocks(entries: readonly ContextEntry[]): Generator<Buffer> {
  for (const entry of entries) {
    const content = entry.type === 'File' ? entry.content : Buffer.alloc(0);
    const header = Buffer.alloc(BLOCK);
    const tooLong = new Header({ ...entry, size: content.length, uid: 0, gid: 0, mtime: new Date(0) }).encode(header);
    if (tooLong) throw new Error(`${entry.path} does not fit in a tar header`);
    yield* [header, content, Buffer.alloc((BLOCK - (content.length % BLOCK)) % BLOCK)].filter(({ length }) => length);
  }
  yield Buffer.alloc(2 * BLOCK);
}

export const archive = (entries: readonly ContextEntry[]): Readable => Readable.from(blocks(entries));

export function digest(entries: readonly ContextEntry[], settings: object): string {
  const hash = createHash('sha256').update(JSON.stringify(settings));
  for (const block of blocks(entries)) hash.update(block);
  return `sha256:${hash.digest('hex')}`;
}
