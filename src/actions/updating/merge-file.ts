import { diff3Merge, diffComm } from 'node-diff3';
import { conflictOf } from '../scaffolding/markers.ts';
import { type Entry, textOf, withText } from '../scaffolding/tree.ts';

interface Sides {
  /** What the template wrote last time. */
  readonly base?: Entry;
  readonly ours?: Entry;
  readonly theirs?: Entry;
}

export type Merged =
  | { readonly outcome: 'same' | 'stays-deleted' | 'stays-edited' | 'delete' | 'cannot-merge' }
  | { readonly outcome: 'write' | 'conflict'; readonly entry: Entry };

/** Git may check a file out with other line ends. */
const linesOf = (text: string) => text.split(/\r?\n/);
const isExecutable = (entry: Entry) => (entry.mode & 0o100) !== 0;

function hasSameContent(one: Entry | undefined, other: Entry | undefined): boolean {
  if (!one || !other || one.kind !== other.kind) return one === other;
  if (one.digest === other.digest) return true;
  const [left, right] = [textOf(one), textOf(other)];
  return left !== undefined && left.replaceAll('\r\n', '\n') === right?.replaceAll('\r\n', '\n');
}

export function mergeFile({ base, ours, theirs }: Sides): Merged {
  const changesMode =
    base &&
    theirs &&
    ours &&
    theirs.kind === 'file' &&
    isExecutable(base) !== isExecutable(theirs) &&
    isExecutable(ours) !== isExecutable(theirs);
  const mode =
    ours &&
    (changesMode ? (isExecutable(ours) ? ours.mode & 0o666 : ours.mode | ((ours.mode & 0o444) >> 2)) : ours.mode);
  if (hasSameContent(base, theirs) || hasSameContent(ours, theirs)) {
    return changesMode && mode ? { outcome: 'write', entry: { ...ours, mode } } : { outcome: 'same' };
  }
  if (!theirs) return { outcome: hasSameContent(ours, base) ? 'delete' : 'stays-edited' };
  if (!ours) return base ? { outcome: 'stays-deleted' } : { outcome: 'write', entry: theirs };

  const [before, own, fresh] = [base, ours, theirs].map(textOf);
  const like = { ...ours, mode: mode ?? ours.mode };
  const lineEnd = own?.includes('\r\n') && !before?.includes('\r\n') ? '\r\n' : fresh?.includes('\r\n') ? '\r\n' : '\n';
  if (hasSameContent(ours, base) && (own === undefined || fresh === undefined || ours.digest === base?.digest)) {
    return { outcome: 'write', entry: ours.kind === theirs.kind ? { ...theirs, mode: like.mode } : theirs };
  }
  if (own === undefined || fresh === undefined) return { outcome: 'cannot-merge' };
  const parts = before === undefined ? twoWay(own, fresh) : threeWay(before, own, fresh);
  const lines = parts.flatMap(({ ours, theirs }) => (theirs ? conflictOf(ours, theirs) : ours));
  return {
    outcome: parts.some(({ theirs }) => theirs) ? 'conflict' : 'write',
    entry: withText(like, lines.join(lineEnd)),
  };
}

/** Lines that are settled, or with `theirs` a conflict. */
interface Part {
  readonly ours: readonly string[];
  readonly theirs?: readonly string[];
}

const threeWay = (base: string, ours: string, theirs: string): Part[] =>
  diff3Merge(linesOf(ours), linesOf(base), linesOf(theirs), { excludeFalseConflicts: true }).map(
    ({ ok = [], conflict }) => (conflict ? { ours: conflict.a, theirs: conflict.b } : { ours: ok }),
  );

/** With no base, any difference may be the owner's edit. */
const twoWay = (ours: string, theirs: string): Part[] =>
  diffComm(linesOf(ours), linesOf(theirs)).map(({ common, buffer1 = [], buffer2 }) =>
    common ? { ours: common } : { ours: buffer1, theirs: buffer2 },
  );
