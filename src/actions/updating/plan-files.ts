import type { Warn } from '../../base/errors.ts';
import { printable } from '../../base/text/printable.ts';
import { type Bytes, fromBytes } from '../../templating/gotemplate/bytes.ts';
import { masked, type SecretAnswers } from '../scaffolding/secret-answers.ts';
import { type Entry, readEntry, type Tree, textOf } from '../scaffolding/tree.ts';
import type { Change } from './changes.ts';
import { mergeFile } from './merge-file.ts';
import { checkSettled } from './project.ts';

/** Beside a file that cannot be merged, the template's version has this ending. */
const THEIRS = '.template';

/** The changes that take the owner's files, other than the Compose files, from one generation to the next. */
export function planFiles(
  folder: string,
  trees: { base: Tree; theirs: Tree },
  secrets: SecretAnswers,
  warn: Warn,
): Change[] {
  const changes: Change[] = [];
  for (const path of new Set([...trees.base.keys(), ...trees.theirs.keys()])) {
    const [ours, theirs] = [readEntry(folder, path), trees.theirs.get(path)];
    const copy = trees.base.get(path);
    // Of some files only the digest was kept, and that is of their masked content.
    const isUnedited = copy && !copy.read && ours && masked(ours, secrets).digest === copy.digest;
    const base = isUnedited && theirs?.digest !== copy.digest ? { ...ours, mode: copy.mode } : copy;
    const name = printable(fromBytes(path));
    checkSettled(name, textOf(ours) ?? '');

    const merged = mergeFile({ base, ours, theirs });
    if ('entry' in merged)
      changes.push({ path, before: ours, after: merged.entry, isConflict: merged.outcome === 'conflict' });
    if (merged.outcome === 'delete') changes.push({ path, before: ours });
    if (merged.outcome === 'stays-edited') warn({ message: `${name} stays, as you have edited it` });
    if (merged.outcome === 'stays-deleted')
      warn({ message: `${name} stays deleted, although its template has changed it` });
    if (merged.outcome === 'cannot-merge' && theirs) {
      warn({ message: `${name} cannot be merged by lines, so the template's version is ${name}${THEIRS}` });
      changes.push(beside(folder, path + THEIRS, theirs));
    }
  }
  return changes;
}

function beside(folder: string, path: Bytes, entry: Entry): Change {
  return readEntry(folder, path) ? beside(folder, path + THEIRS, entry) : { path, after: entry, isConflict: true };
}
