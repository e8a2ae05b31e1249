import { type Codec, merge } from '../schema/codec.ts';
import type { Cursor, ValueNode } from '../schema/cursor.ts';
import { childOf } from './file.ts';

/** Lays a definition over its base. `written` is the definition's YAML, which says what is not to be inherited. */
export function inherit<T extends object>(codec: Codec<T>, base: T, own: T, written: ValueNode): T {
  const unmerged = prune(base, written, (node, isNamed) => node.replaces || (node.kind === 'null' && !isNamed));
  return prune(merge(codec, unmerged, own), written, (node) => node.kind === 'null' && node.replaces);
}

/** A merge copies each list and mapping that both sides have, so a long chain of them goes over its base many times. */
export function payForMerge(base: unknown, own: unknown, at: Cursor, key?: string): void {
  if (typeof base !== 'object' || base === null || typeof own !== 'object' || own === null) return;
  if (Array.isArray(base)) {
    // A port is far less work to copy than it was to read.
    at.budget.spend('values', key === 'ports' ? base.length >> 2 : base.length, at);
  } else if (base instanceof Map && own instanceof Map) {
    at.budget.spend('values', base.size, at);
    for (const [name, member] of own) payForMerge(base.get(name), member, at);
  } else {
    for (const [name, member] of Object.entries(own)) payForMerge(Reflect.get(base, name), member, at, name);
  }
}

/** `isNamed` marks an entry that the user names, such as a network, which exists even if its value is empty. */
type Drops = (node: ValueNode, isNamed: boolean) => boolean | undefined;

function prune<T>(value: T, written: ValueNode, drops: Drops): T {
  const isNamed = value instanceof Map;
  if (written.kind !== 'map' || (!isNamed && value?.constructor !== Object)) return value;
  const entries: [string, unknown][] = isNamed ? [...value] : Object.entries(value);
  const kept = entries.flatMap(([key, member]) => {
    const node = childOf(written, key);
    return node && drops(node, isNamed) ? [] : [[key, node ? prune(member, node, drops) : member] as const];
  });
  return (isNamed ? new Map(kept) : Object.fromEntries(kept)) as T;
}
