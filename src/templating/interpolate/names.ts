import { sep } from 'node:path';
import { type Bytes, fromBytes } from '../gotemplate/bytes.ts';
import type { Render, Template } from './engines.ts';
import { nameOf, parentOf, pathError, under } from './paths.ts';
import type { Entry } from './walk.ts';

export interface Placed extends Entry {
  /** Relative to the destination. */
  readonly target: Bytes;
}

export interface Placement {
  readonly entries: readonly Placed[];
  /** The paths whose names rendered empty. What is within them is in neither list. */
  readonly leftOut: readonly Bytes[];
}

const SEPARATOR = sep === '/' ? '/' : /[/\\:]/;

/** Renders each name, and makes sure that every entry has a place of its own within the destination. */
export function placeEntries(root: Bytes, entries: readonly Entry[], render: Render | undefined): Placement {
  const folderTargets = new Map<Bytes, Bytes>([['', '']]);
  const placed: Placed[] = [];
  const leftOut: Bytes[] = [];
  for (const { kind, path } of entries) {
    const folder = folderTargets.get(parentOf(path));
    if (folder === undefined) continue;
    const name = render && nameOf(path).includes('{{') ? renderName(root, path, render) : nameOf(path);
    if (name === '') {
      leftOut.push(path);
      continue;
    }
    const target = under(folder, name);
    if (kind === 'folder') folderTargets.set(path, target);
    placed.push({ kind, path, target });
  }
  if (placed.some(({ path, target }) => path !== target)) checkClashes(root, placed);
  return { entries: placed, leftOut };
}

export const nameTemplate = (root: Bytes, path: Bytes): Template => ({
  file: `${fromBytes(under(root, path))} (name)`,
  name: path,
  text: nameOf(path),
  isName: true,
});

function renderName(root: Bytes, path: Bytes, render: Render): Bytes {
  const file = under(root, path);
  const name = render(nameTemplate(root, path));
  if (/^[ \t\r\n]*$/.test(name)) return '';
  const hint = 'Check the parameters that the name uses.';
  const parts = name.split(SEPARATOR);
  if (parts.includes('..') || name.startsWith('/')) {
    throw pathError(file, 'the rendered name could lead outside the destination', hint);
  }
  if (parts.includes('') || parts.includes('.')) throw pathError(file, 'a part of the rendered name is empty', hint);
  if (name.includes('\0')) throw pathError(file, 'the rendered name holds a NUL character', hint);
  return name;
}

/** Folders may share a place. Nothing else may, nor lie beneath a file or link. */
function checkClashes(root: Bytes, placed: readonly Placed[]): void {
  const leaves = new Map(placed.filter(({ kind }) => kind !== 'folder').map((entry) => [entry.target, entry]));
  for (const entry of placed) {
    for (let target = entry.target; target !== ''; target = parentOf(target)) {
      const other = leaves.get(target);
      if (other && other !== entry) {
        const message = `the rendered name clashes with that of ${fromBytes(under(root, other.path))}`;
        throw pathError(under(root, entry.path), message, 'Rename one of them.');
      }
    }
  }
}
