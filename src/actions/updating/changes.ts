import { rmdirSync } from 'node:fs';
import { createTwoFilesPatch, FILE_HEADERS_ONLY } from 'diff';
import { StowageError } from '../../base/errors.ts';
import { Redactor } from '../../base/text/redactor.ts';
import { type Bytes, fromBytes, toBytes } from '../../templating/gotemplate/bytes.ts';
import { native, parentOf, under } from '../../templating/interpolate/paths.ts';
import { Stage } from '../../templating/interpolate/stage.ts';
import { type Entry, readEntry, textOf } from '../scaffolding/tree.ts';

/** One path of a project. With no `after` it is deleted, a folder only if that leaves it empty. */
export interface Change {
  readonly path: Bytes;
  readonly before?: Entry;
  readonly after?: Entry;
  readonly isConflict?: boolean;
  /** Its content is never shown. */
  readonly isPassword?: boolean;
}

export interface FileChange {
  /** Relative to the project. */
  readonly path: string;
  readonly change: 'create' | 'update' | 'delete' | 'conflict';
}

const isFolder = ({ before, after }: Change) => (after ?? before)?.kind === 'folder';

export const listChanges = (changes: readonly Change[]): FileChange[] =>
  changes
    .filter((change) => !isFolder(change))
    .map(({ path, before, after, isConflict }) => ({
      path: fromBytes(path),
      change: isConflict ? 'conflict' : !after ? 'delete' : before ? 'update' : 'create',
    }));

/** As `git diff` prints it, with secrets masked. */
export function diffOf(changes: readonly Change[], secrets: Iterable<string>): string {
  const patches = changes
    .filter((change) => !isFolder(change))
    .map(({ path, before, after, isPassword }) => {
      const [from, to] = [before ? `a/${fromBytes(path)}` : '/dev/null', after ? `b/${fromBytes(path)}` : '/dev/null'];
      const [old, fresh] = [before, after].map((entry) => (entry ? textOf(entry) : ''));
      if (isPassword || old === undefined || fresh === undefined || old === fresh)
        return `Files ${from} and ${to} differ\n`;
      return createTwoFilesPatch(from, to, fromBytes(old), fromBytes(fresh), undefined, undefined, {
        context: 3,
        headerOptions: FILE_HEADERS_ONLY,
      });
    });
  return new Redactor(secrets).text(patches.join(''));
}

/** All of them or none. */
export function applyChanges(folder: string, changes: readonly Change[]): void {
  for (const change of changes) checkUnmoved(folder, change);
  const stage = new Stage(folder);
  try {
    for (const { path, after } of changes) {
      const content = after?.read?.() ?? Buffer.alloc(0);
      if (after?.kind === 'folder') stage.addFolder(path, after.mode);
      if (after?.kind === 'link') stage.addLink(path, content);
      if (after?.kind === 'file') stage.addFile(path, content.toString('latin1'), after.mode);
    }
    const going = changes.filter(
      ({ before, after }) => before && before.kind !== 'folder' && before.kind !== after?.kind,
    );
    stage.publish(going.map(({ path }) => path));
  } catch (error) {
    stage.discard();
    throw error;
  }
  const emptied = changes.filter((change) => isFolder(change) && !change.after).map(({ path }) => path);
  for (const path of emptied.sort().reverse()) {
    try {
      rmdirSync(native(under(toBytes(folder), path)));
    } catch {
      // It holds files of the owner's.
    }
  }
}

/** Templates take a while to run, and a folder that is a link could lead anywhere. */
function checkUnmoved(folder: string, { path, before }: Change): void {
  const refuse = (reason: string, hint: string) =>
    new StowageError(`${JSON.stringify(fromBytes(path))} ${reason}, so nothing was written`, { hint });
  for (let parent = parentOf(path); parent !== ''; parent = parentOf(parent)) {
    if (readEntry(folder, parent)?.kind === 'link')
      throw refuse('lies behind a link', 'Put a folder in the place of the link.');
  }
  if (readEntry(folder, path)?.digest !== before?.digest)
    throw refuse('has changed meanwhile', 'Run the command again.');
}
