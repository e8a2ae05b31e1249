import { type Codec, merge } from './codec.ts';
import type { Cursor, ValueNode } from './cursor.ts';
import { warnOfReplacedItems } from './unread.ts';

/** A list that `extends` adds to. Items with the same `identity` replace the inherited ones. */
export function list<T>(item: Codec<T>, identity: (item: T) => unknown = (value) => value): Codec<readonly T[]> {
  return {
    read(node, at) {
      if (node.kind !== 'list') return at.expectedShape(node, 'a list', 'Start each item with "- ".');
      return node.items.flatMap((source, index) => {
        const value = item.read(source, at.child(index, source.place));
        return value === undefined ? [] : [at.findings.trace(value, source)];
      });
    },
    write: (items) => (items.length > 0 ? items.map((value) => item.write(value) ?? null) : undefined),
    merge(base, own) {
      const keyOf = (value: T) => JSON.stringify(identity(value), inKeyOrder);
      const replaced = new Set(own.map(keyOf));
      return [...base.filter((inherited) => !replaced.has(keyOf(inherited))), ...own];
    },
  };
}

/** Makes the JSON of two mappings the same if their entries are. */
function inKeyOrder(_key: string, value: unknown): unknown {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
  const entries: [string, unknown][] = value instanceof Map ? [...value] : Object.entries(value);
  return Object.fromEntries(entries.sort(([a], [b]) => (a < b ? -1 : 1)));
}

/** A list whose only item may be written bare. */
export function oneOrMore<T>(item: Codec<T>): Codec<readonly T[]> {
  const many = list(item);
  return {
    ...many,
    read: (node, at) =>
      many.read(node.kind === 'scalar' ? { kind: 'list', items: [node], place: node.place } : node, at),
  };
}

/** A mapping whose keys the user chooses. */
export function dictionary<T>(value: Codec<T>): Codec<ReadonlyMap<string, T>> {
  return {
    read(node, at) {
      if (node.kind !== 'map') return at.expectedShape(node, 'a mapping');
      const result = new Map<string, T>();
      for (const [key, entry] of node.entries) {
        const read = value.read(entry.value, at.child(key, entry.keyPlace));
        if (read !== undefined) result.set(key, read);
      }
      return result;
    },
    write(entries) {
      const sorted = sortedByKey([...entries], ([key]) => key);
      return sorted.length > 0 ? new Map(sorted.map(([key, item]) => [key, value.write(item) ?? null])) : undefined;
    },
    merge: (base, own) =>
      new Map([...base, ...[...own].map(([key, item]) => [key, merge(value, base.get(key), item)] as const)]),
  };
}

type Split = (text: string) => readonly [key: string, value?: string];

/** A dictionary that may also be written as a list, each item of which `split` makes into an entry. */
function listOrDictionary<T>(value: Codec<T>, split: Split, item: string): Codec<ReadonlyMap<string, T>> {
  const long = dictionary(value);
  const toEntry = (node: ValueNode, at: Cursor) => {
    if (node.kind !== 'scalar') return at.expectedShape(node, item, 'Quote an item that holds ": ".');
    const [key, text] = split(node.text);
    if (key === '' || node.failed) return at.fail(node, 'has no name');
    const value: ValueNode = text === undefined ? { kind: 'null', place: node.place } : { ...node, text };
    return [key, { keyPlace: node.place, value }] as const;
  };
  return {
    ...long,
    read(node, at) {
      if (node.kind === 'map') return long.read(node, at);
      if (node.kind !== 'list') return at.expectedShape(node, 'a list or a mapping');
      const entries = node.items.map((value, index) => toEntry(value, at.child(index))).filter((entry) => !!entry);
      warnOfReplacedItems(entries, at);
      return long.read({ kind: 'map', entries: new Map(entries), place: node.place }, at);
    },
  };
}

/** `KEY: value` entries, or `KEY=value` items. */
export function assignments<T>(value: Codec<T>): Codec<ReadonlyMap<string, T>> {
  const split: Split = (text) => {
    const equals = text.indexOf('=');
    return equals < 0 ? [text] : [text.slice(0, equals), text.slice(equals + 1)];
  };
  return listOrDictionary(value, split, 'text such as NAME=value');
}

/** Names with settings, or a list of the bare names. */
export const references = <T>(settings: Codec<T>) => listOrDictionary(settings, (name) => [name], 'a name');

export const sortedKeys = (keys: Iterable<string>): string[] => sortedByKey([...keys], (key) => key);

/** Docker's order: punctuation, then numbers by their value, then letters by their code. */
function sortedByKey<T>(items: T[], keyOf: (item: T) => string): T[] {
  if (items.length < 2) return items;
  return items
    .map((item) => ({ item, key: keyOf(item), rank: rankOf(keyOf(item)) }))
    .sort((a, b) => ((a.rank === b.rank ? a.key < b.key : a.rank < b.rank) ? -1 : 1))
    .map(({ item }) => item);
}

const rankOf = (key: string) =>
  key.replace(/([A-Za-z])|(\d+)|./gsu, (part, letter, digits) => {
    if (digits) return `1${part.padStart(20, '0')}`;
    // The table of all letters is slow to compile, so it is asked last.
    return `${letter || (part > '~' && /\p{L}/u.test(part)) ? 2 : 0}${part}`;
  });
