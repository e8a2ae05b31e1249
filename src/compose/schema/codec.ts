import type { YamlData } from '../../base/yaml/emit.ts';
import type { Cursor, ValueNode } from './cursor.ts';

/** All there is to know about one kind of value: how it is checked, normalised, inherited and written. */
export interface Codec<T> {
  /** Gives nothing after reporting a problem. */
  read(node: ValueNode, at: Cursor): T | undefined;
  /** Gives nothing for a value that is not worth writing. */
  write(value: T): YamlData | undefined;
  /** How a service's own value joins the one that it extends. By default it replaces it. */
  merge?(base: T, own: T): T;
}

export type Model<C> = C extends Codec<infer T> ? T : never;

/** The value of an `x-` field. */
export type FreeForm = null | boolean | number | string | readonly FreeForm[] | ReadonlyMap<string, FreeForm>;

/** Each is `FreeForm`, except those that the schema knows, such as `x-kubernetes`. */
export interface Extensions {
  readonly [key: `x-${string}`]: unknown;
}

export const isExtension = (key: string): key is `x-${string}` => key.startsWith('x-');

export const merge = <T>(codec: Codec<T>, base: T | undefined, own: T): T =>
  base !== undefined && codec.merge ? codec.merge(base, own) : own;

/** Adds a check or a normalisation after reading. */
export function refine<T>(codec: Codec<T>, step: (value: T, node: ValueNode, at: Cursor) => T | undefined): Codec<T> {
  return {
    ...codec,
    read(node, at) {
      const value = codec.read(node, at);
      return value === undefined ? undefined : step(value, node, at);
    },
  };
}

/** Adds a short syntax: a single value that `expand` turns into the long one. */
export function withShortSyntax<T>(
  long: Codec<T>,
  expand: (text: string, node: ValueNode, at: Cursor) => NoInfer<T> | undefined,
): Codec<T> {
  return {
    ...long,
    read(node, at) {
      if (node.kind !== 'scalar') return long.read(node, at);
      return node.failed ? undefined : expand(node.text, node, at);
    },
  };
}

/** Adds a short syntax in which a single value stands for one key of the long one. */
export function shortFor<T>(key: string, long: Codec<T>): Codec<T> {
  return withShortSyntax(long, (_, value, at) => {
    const entries = new Map([[key, { keyPlace: value.place, value }]]);
    return long.read({ kind: 'map', entries, place: value.place }, at);
  });
}
