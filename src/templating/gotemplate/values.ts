import { type Bytes, toBytes } from './bytes.ts';

/** Go's `string`, `bool`, `int` (bigint) and `float64` (number), a nil interface (null), or no value (undefined). */
export type Value = Bytes | boolean | bigint | number | null | undefined | Byte | Complex | Compound;
export type Compound = GoMap | GoSlice | GoStruct;

/** What indexing a string gives. */
export interface Byte {
  readonly kind: 'byte';
  readonly type: 'uint8';
  readonly value: bigint;
}

export interface Complex {
  readonly kind: 'complex';
  readonly type: 'complex128';
  readonly real: number;
  readonly imaginary: number;
}

export interface GoMap {
  readonly kind: 'map';
  readonly type: 'map[string]string' | 'map[string]interface {}';
  readonly entries: ReadonlyMap<Bytes, Value>;
  readonly nil?: boolean;
}

export interface GoSlice {
  readonly kind: 'slice';
  readonly type: string;
  readonly items: readonly Value[];
  /** The capacity beyond the length, which slicing again can reach. */
  readonly spare?: readonly Value[];
  readonly nil?: boolean;
}

export interface GoStruct {
  readonly kind: 'struct';
  readonly type: string;
  readonly entries: ReadonlyMap<Bytes, Value>;
  /** The keys that the fields have in JSON. */
  readonly jsonKeys: ReadonlyMap<Bytes, string>;
}

export const isNothing = (value: Value): value is null | undefined => value === undefined || value === null;

export function isKind<Kind extends (Byte | Complex | Compound)['kind']>(
  value: Value,
  kind: Kind,
): value is Extract<Value, { kind: Kind }> {
  return typeof value === 'object' && value?.kind === kind;
}

export function typeName(value: Value): string {
  if (isNothing(value)) return '<nil>';
  if (typeof value === 'object') return value.type;
  if (typeof value === 'string') return 'string';
  if (typeof value === 'boolean') return 'bool';
  return typeof value === 'bigint' ? 'int' : 'float64';
}

export function integerOf(value: Value): bigint | undefined {
  if (typeof value === 'bigint') return value;
  return isKind(value, 'byte') ? value.value : undefined;
}

export function isTrue(value: Value): boolean {
  if (typeof value === 'number') return value !== 0;
  if (typeof value !== 'object' || value === null) return Boolean(value);
  switch (value.kind) {
    case 'byte':
      return value.value !== 0n;
    case 'complex':
      return value.real !== 0 || value.imaginary !== 0;
    case 'map':
      return value.entries.size > 0;
    case 'slice':
      return value.items.length > 0;
    case 'struct':
      return true;
  }
}

export function sortedEntries({ entries }: GoMap): [Bytes, Value][] {
  return [...entries].sort(([left], [right]) => (left < right ? -1 : 1));
}

/** JSON-like data as Go's YAML decoder would give it. */
export function fromPlain(data: unknown): Value {
  if (typeof data === 'string') return toBytes(data);
  if (typeof data === 'number') return Number.isSafeInteger(data) ? BigInt(data) : data;
  if (typeof data === 'boolean' || typeof data === 'bigint') return data;
  if (typeof data !== 'object' || data === null) return null;
  if (Array.isArray(data)) return { kind: 'slice', type: '[]interface {}', items: data.map(fromPlain) };
  const pairs = data instanceof Map ? [...data] : Object.entries(data);
  const entries = new Map(pairs.map(([key, value]) => [toBytes(String(key)), fromPlain(value)]));
  return { kind: 'map', type: 'map[string]interface {}', entries };
}
