import { isObject } from '../../src/base/json/value.ts';
import { FIELD_MANAGER } from '../../src/clients/kubernetes/client.ts';
import type { LiveObject } from './live.ts';

// The server notes who has set what as a tree, whose keys are `f:NAME` for a member, `k:JSON` for an item of a list,
// and `.` for the node itself. A node with no keys stands for its whole value.

export type FieldTree = Readonly<Record<string, unknown>>;
export type ManagedFields = NonNullable<LiveObject['metadata']['managedFields']>[number] & {
  readonly fieldsV1?: FieldTree;
};

export const branch = (tree: unknown, key: string): FieldTree =>
  isObject(tree) && isObject(tree[key]) ? tree[key] : {};

export const isOurs = ({ manager, operation }: ManagedFields) => manager === FIELD_MANAGER && operation === 'Apply';

export function union(one: FieldTree, other: FieldTree): FieldTree {
  const keys = new Set([...Object.keys(one), ...Object.keys(other)]);
  return Object.fromEntries([...keys].map((key) => [key, union(branch(one, key), branch(other, key))]));
}

export const fieldsOf = (entries: readonly ManagedFields[]): FieldTree =>
  entries.map(({ fieldsV1 = {} }) => fieldsV1).reduce(union, {});

/** What our last apply has set, and nobody has changed since. */
export const appliedFields = ({ metadata }: LiveObject): FieldTree =>
  fieldsOf((metadata.managedFields ?? []).filter(isOurs));

/** The key under which the tree of a list has this item. */
export const keyOfItem = (list: FieldTree, item: unknown): string | undefined =>
  Object.keys(list).find(
    (key) =>
      key.startsWith('k:') &&
      isObject(item) &&
      Object.entries(JSON.parse(key.slice(2))).every(([name, value]) => item[name] === value),
  );

/** The part of a value that the tree has. */
export function partIn(tree: FieldTree, value: unknown): unknown {
  if (Object.keys(tree).length === 0) return value;
  if (Array.isArray(value)) {
    return value.flatMap((item) => {
      const key = keyOfItem(tree, item);
      return key ? [partIn(branch(tree, key), item)] : [];
    });
  }
  if (!isObject(value)) return value;
  const members = Object.entries(value).filter(([name]) => Object.hasOwn(tree, `f:${name}`));
  return Object.fromEntries(members.map(([name, member]) => [name, partIn(branch(tree, `f:${name}`), member)]));
}
