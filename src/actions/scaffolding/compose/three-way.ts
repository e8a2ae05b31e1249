// Merges a template's changes into the owner's Compose file key by key, and rewrites only the lines of those keys.
import { isDeepStrictEqual } from 'node:util';
import { type Document, isMap, isNode, isScalar, isSeq, type Node, Pair, visit, YAMLMap } from 'yaml';
import { editable } from '../../../base/yaml/edit.ts';
import { conflictOf } from '../markers.ts';
import { Layout, type Span } from './layout.ts';
import { COMMANDS } from './merge.ts';

export type Path = readonly string[];

export interface Rules {
  /** Without it, a key that only one side has may be the other's deletion. */
  readonly isBaseWhole: boolean;
  /** A definition that stays, although the templates have dropped it. */
  isNeeded?(path: Path): boolean;
  /** Who wins where both have made a change. By default neither does, and the lines get markers. */
  settle?(path: Path, ownLines: readonly string[]): 'ours' | 'theirs' | undefined;
}

interface Sides<Side> {
  readonly base?: Side;
  readonly ours?: Side;
  readonly theirs?: Side;
}

type Value = Node | null;

/** Where an entry is in the owner's file, and the comment that its template wrote above it. */
interface Place {
  readonly span: Span;
  readonly block: ReturnType<Layout['blockOf']>;
  readonly comment?: string;
}

const keyOf = ({ key }: Pair) => String(isScalar(key) ? key.value : key);
const pairIn = (map: unknown, key: string) => (isMap(map) ? map.items.find((pair) => keyOf(pair) === key) : undefined);
const valueIn = (map: unknown, key: string) => pairIn(map, key)?.value as Value | undefined;
const keysIn = (...maps: unknown[]) => new Set(maps.flatMap((map) => (isMap(map) ? map.items.map(keyOf) : [])));
const isMapOrAbsent = (value: Value | undefined) => value === undefined || isMap(value);

export function mergeCompose(texts: Required<Sides<string>>, rules: Rules): { text: string; conflicts: Path[] } {
  if (texts.ours === texts.base && !rules.isNeeded) return { text: texts.theirs, conflicts: [] };
  const [base, ours, theirs] = [texts.base, texts.ours, texts.theirs].map(editable) as [Document, Document, Document];
  for (const document of [base, theirs]) moveFirstComments(document);
  const layout = new Layout(texts.ours, ours);
  const conflicts: Path[] = [];

  // Only the owner's file can have aliases. A key with no value, `{}` and `[]` all say the same.
  const dataOf = (node: Value | undefined): unknown => {
    const data: unknown = node === undefined ? undefined : (node?.toJS(ours, { maxAliasCount: -1 }) ?? '');
    return typeof data === 'object' && Object.keys(data ?? {}).length === 0 ? '' : data;
  };
  const isSame = (one: Value | undefined, other: Value | undefined) => isDeepStrictEqual(dataOf(one), dataOf(other));
  const isUnion = (sides: Sides<Value>) => sides.base !== undefined || rules.isBaseWhole;

  /** The value that has both sides' changes, or nothing if they clash. */
  function combine(path: Path, sides: Sides<Value>): { value?: Value } | undefined {
    const { base, ours, theirs } = sides;
    if (isSame(base, theirs) || isSame(ours, theirs)) return { value: ours };
    if (hasAnchor(ours)) return undefined;
    if (isSeq(ours) && isSeq(theirs) && isUnion(sides) && !COMMANDS.includes(path.at(-1) ?? '')) {
      const [before, after] = [isSeq(base) ? base.items : [], theirs.items] as [Node[], Node[]];
      const gone = before.filter((item) => !after.some((other) => isSame(item, other)));
      const added = after.filter(
        (item) => ![...before, ...(ours.items as Node[])].some((other) => isSame(item, other)),
      );
      // An item that both have changed would be there twice.
      if (added.length > 0 && gone.some((item) => !ours.items.some((own) => isSame(item, own as Node))))
        return undefined;
      const list = ours.clone() as typeof ours;
      list.items = (ours.items as Node[]).flatMap((own) =>
        gone.some((item) => isSame(item, own)) ? (added.shift() ?? []) : own,
      );
      list.items.push(...added);
      return { value: list };
    }
    const isEmpty = ours !== undefined && dataOf(ours) === '';
    if (isSame(ours, base) || (isEmpty && !base && isMap(theirs))) return { value: theirs };
    if (!isMap(ours) || !isMapOrAbsent(base) || !isMapOrAbsent(theirs) || !isUnion(sides)) return undefined;
    const map = ours.clone() as typeof ours;
    for (const key of keysIn(base, theirs)) {
      const inner = combine([...path, key], childrenOf(sides, key));
      if (!inner) return undefined;
      if (inner.value === undefined) map.delete(key);
      else map.set(key, inner.value);
    }
    return { value: map };
  }

  function mergeBlock(path: Path, sides: Sides<Value> & { readonly ours: YAMLMap }, end: number): void {
    const block = layout.blockOf(sides.ours, end);
    const additions: string[][] = [];
    for (const key of keysIn(sides.base, sides.theirs)) {
      const [here, inner] = [[...path, key], childrenOf(sides, key)];
      const { base, ours, theirs } = inner;
      if (isSame(base, theirs) || isSame(ours, theirs) || (theirs === undefined && rules.isNeeded?.(here))) continue;
      // Compose has no use for a version.
      if (here.join() === 'version' && !(base && isSame(ours, base))) continue;
      const pair = pairIn(sides.ours, key);
      const span = pair && block.spanOf(pair);
      const fresh = pairIn(sides.theirs, key);
      if (pair && span) mergeEntry(here, inner, pair, { span, block, comment: commentAbove(pairIn(sides.base, key)) });
      else if (fresh && base === undefined && (path.length < 2 || isUnion(sides))) additions.push(block.linesOf(fresh));
      else if (fresh && path.length === 0) additions.push(...newIn(fresh, base).map(block.linesOf));
      // A service or a volume that the owner has deleted stays so.
      else if (fresh && path.length > 1 && !rules.settle?.(here, [])) {
        conflicts.push(here);
        additions.push(conflictOf([], block.linesOf(fresh)));
      }
    }
    for (const lines of additions) block.append(lines);
  }

  function mergeEntry(path: Path, sides: Sides<Value>, pair: Pair, { span, block, comment }: Place) {
    const { base, ours, theirs } = sides;
    const goesWhole =
      theirs === undefined && (isDefinition(path, base) || (isSame(ours, base) && !holdsNeeded(path, ours)));
    if (isMap(ours) && !ours.flow && isMapOrAbsent(base) && isMapOrAbsent(theirs) && !goesWhole) {
      return mergeBlock(path, { ...sides, ours }, span.end);
    }
    const linesWith = (value: Value | undefined) => (value === undefined ? [] : block.linesOf(replacing(pair, value)));
    const isClash = goesWhole && (!isSame(ours, base) || hasAnchor(ours));
    const combined = isClash ? undefined : combine(path, sides);
    const winner = combined ? undefined : rules.settle?.(path, layout.linesIn(span));
    if (winner === 'ours') return;
    if (combined || winner) {
      const value = combined ? combined.value : theirs;
      return value === undefined ? block.remove(span, comment) : layout.replace(span, linesWith(value));
    }
    conflicts.push(path);
    layout.replace(span, conflictOf(layout.linesIn(span), linesWith(theirs)));
  }

  const holdsNeeded = (path: Path, map: Value | undefined) =>
    [...keysIn(map)].some((key) => rules.isNeeded?.([...path, key]));

  const root = { base: isMap(base.contents) ? base.contents : undefined, theirs: theirs.contents };
  if (isMap(ours.contents) && !ours.contents.flow) mergeBlock([], { ...root, ours: ours.contents }, layout.length);
  else if (!isMap(ours.contents)) return { text: texts.ours + texts.theirs, conflicts };
  else {
    const value = combine([], { ...root, ours: ours.contents })?.value;
    if (!value)
      return {
        text: conflictOf([texts.ours.trimEnd()], [texts.theirs.trimEnd()]).join('\n').concat('\n'),
        conflicts: [[]],
      };
    return { text: Object.assign(ours, { contents: value }).toString({ lineWidth: 0 }), conflicts };
  }
  return { text: layout.toString(), conflicts };
}

const childrenOf = ({ base, ours, theirs }: Sides<Value>, key: string): Sides<Value> => ({
  base: valueIn(base, key),
  ours: valueIn(ours, key),
  theirs: valueIn(theirs, key),
});

/** A whole service, volume or the like, as opposed to what one template adds to another's service. */
const isDefinition = (path: Path, base: Value | undefined) =>
  path.length === 2 && (path[0] !== 'services' || ['image', 'build', 'extends'].some((key) => pairIn(base, key)));

/** The parser gives the comment above a mapping's first key to the mapping. */
function moveFirstComments(document: Document): void {
  visit(document, {
    Map(_, map) {
      const key = map.items[0]?.key;
      if (map.flow || !map.commentBefore || !isNode(key)) return;
      [key.commentBefore, map.commentBefore] = [map.commentBefore, undefined];
    },
  });
}

const commentAbove = (pair: Pair | undefined) => (isNode(pair?.key) && pair.key.commentBefore) || undefined;

/** Other parts of the file may refer to it. */
function hasAnchor(node: Value | undefined): boolean {
  const anchors: unknown[] = [];
  if (isNode(node)) visit(node, { Value: (_, { anchor }) => void anchors.push(anchor) });
  return anchors.some(Boolean);
}

/** A section with only the entries that are new. Nothing if there are none. */
function newIn({ key, value }: Pair, base: Value | undefined): Pair[] {
  const items = isMap(value) ? value.items.filter((pair) => !pairIn(base, keyOf(pair))) : [];
  return items.length > 0 ? [new Pair(key, Object.assign(new YAMLMap(), { items }))] : [];
}

/** The comments above the key stay in the file, and one after a value follows it. */
function replacing({ key, value: old }: Pair, value: Value): Pair {
  const bare = isNode(key) ? Object.assign(key.clone(), { commentBefore: undefined, spaceBefore: undefined }) : key;
  const comment = isNode(old) ? old.comment : undefined;
  return new Pair(bare, comment && isScalar(value) ? Object.assign(value.clone(), { comment }) : value);
}
