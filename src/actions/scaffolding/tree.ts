import { lstatSync, readFileSync, readlinkSync } from 'node:fs';
import { sha256 } from '../../base/digest.ts';
import { errorCode } from '../../base/errors.ts';
import { type Bytes, toBytes } from '../../templating/gotemplate/bytes.ts';
import { attempt, native, under } from '../../templating/interpolate/paths.ts';
import { walk } from '../../templating/interpolate/walk.ts';

export interface Entry {
  readonly kind: 'file' | 'folder' | 'link';
  readonly mode: number;
  /** Of a file's content, or of where a link points. */
  readonly digest: string;
  /** Absent if only the digest was kept. */
  readonly read?: () => Buffer;
}

/** By the path from the project's root. */
export type Tree = ReadonlyMap<Bytes, Entry>;

export function entryOf(
  content: Buffer | string,
  like: Pick<Entry, 'kind' | 'mode'> = { kind: 'file', mode: 0o644 },
): Entry {
  const bytes = Buffer.from(content);
  return { kind: like.kind, mode: like.mode, digest: sha256(bytes), read: () => bytes };
}

/** Links are not followed. The content is read again when it is wanted, so a large tree takes no memory. */
export function readEntry(root: string, path: Bytes): Entry | undefined {
  const location = under(toBytes(root), path);
  const stats = attempt('read', location, () => {
    try {
      return lstatSync(native(location), { throwIfNoEntry: false });
    } catch (error) {
      if (errorCode(error) === 'ENOTDIR') return undefined;
      throw error;
    }
  });
  if (!stats) return undefined;
  const mode = stats.mode & 0o777;
  if (!stats.isFile() && !stats.isSymbolicLink()) return { kind: 'folder', mode, digest: '' };
  const read = () =>
    attempt('read', location, () =>
      stats.isFile() ? readFileSync(native(location)) : readlinkSync(native(location), 'buffer'),
    );
  return { kind: stats.isFile() ? 'file' : 'link', mode, digest: sha256(read()), read };
}

/** One folder of the root, and all that is in it. */
export function readTree(root: string, folder: string): Tree {
  const top = toBytes(folder);
  const paths = [top, ...walk(under(toBytes(root), top), () => false).map(({ path }) => under(top, path))];
  return new Map(
    paths.flatMap((path) => {
      const entry = readEntry(root, path);
      return entry ? [[path, entry] as const] : [];
    }),
  );
}

const LARGEST_TEXT = 2 ** 20;

/** A file that can be merged line by line, with a character for each byte. */
export function textOf(entry: Entry | undefined): Bytes | undefined {
  const content = entry?.kind === 'file' ? entry.read?.() : undefined;
  return content && content.length <= LARGEST_TEXT && !content.includes(0) ? content.toString('latin1') : undefined;
}

export const withText = (entry: Entry, text: Bytes): Entry => entryOf(Buffer.from(text, 'latin1'), entry);
