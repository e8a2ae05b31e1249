import { type Dirent, readdirSync, statSync } from 'node:fs';
import type { Bytes } from '../gotemplate/bytes.ts';
import { attempt, native, pathError, under } from './paths.ts';

export interface Entry {
  readonly kind: 'file' | 'folder' | 'link';
  /** Relative to the source. */
  readonly path: Bytes;
}

/** Everything in a folder, parents first, in a fixed order. Links are not followed. */
export function walk(root: Bytes, leaveOut: (folder: Bytes) => boolean): Entry[] {
  const entries: Entry[] = [];
  const visit = (folder: Bytes) => {
    for (const [name, child] of list(under(root, folder))) {
      const path = under(folder, name);
      const kind = kindOf(child, under(root, path));
      if (kind === 'folder' && leaveOut(under(root, path))) continue;
      entries.push({ kind, path });
      if (kind === 'folder') visit(path);
    }
  };
  visit('');
  return entries;
}

export function list(folder: Bytes): [name: Bytes, entry: Dirent][] {
  const children = attempt('read', folder, () =>
    readdirSync(native(folder), { withFileTypes: true, encoding: 'latin1' }),
  );
  return children.sort((left, right) => (left.name < right.name ? -1 : 1)).map((child) => [child.name, child]);
}

export function isSameFile(left: Bytes, right: Bytes): boolean {
  const [first, second] = [left, right].map((path) =>
    attempt('read', path, () => statSync(native(path), { bigint: true, throwIfNoEntry: false })),
  );
  return first !== undefined && first.dev === second?.dev && first.ino === second.ino;
}

function kindOf(entry: Dirent, path: Bytes): Entry['kind'] {
  if (entry.isFile()) return 'file';
  if (entry.isDirectory()) return 'folder';
  if (entry.isSymbolicLink()) return 'link';
  throw pathError(path, 'this is not a file, folder or symbolic link', 'Remove it from the source.');
}
