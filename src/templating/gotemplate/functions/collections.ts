import { TemplateError } from '../template-error.ts';
import { isKind, isNothing, typeName, type Value } from '../values.ts';
import { ANY, type Definitions, integerArgument, stringArgument } from './definition.ts';

export const COLLECTIONS: Definitions = {
  len: { least: 1, picks: true, run: (value) => BigInt(lengthOf(value)) },
  index: { least: 1, most: ANY, picks: true, run: index },
  slice: { least: 1, most: 4, run: slice },
};

function lengthOf(value: Value): number {
  if (typeof value === 'string') return value.length;
  if (isKind(value, 'slice')) return value.items.length;
  if (isKind(value, 'map')) return value.entries.size;
  throw new TemplateError(`expected a string, list or map, got ${typeName(value)}`);
}

function index(collection: Value, ...keys: Value[]): Value {
  if (isNothing(collection)) throw new TemplateError('cannot index <nil>');
  return keys.reduce(elementAt, collection);
}

function elementAt(collection: Value, key: Value): Value {
  if (isKind(collection, 'map')) {
    return collection.entries.get(stringArgument(key)) ?? (collection.type === 'map[string]string' ? '' : null);
  }
  const position = within(key, lengthOf(collection) - 1);
  if (isKind(collection, 'slice')) return collection.items[position];
  return { kind: 'byte', type: 'uint8', value: BigInt(stringArgument(collection).charCodeAt(position)) };
}

function slice(value: Value, ...bounds: Value[]): Value {
  if (typeof value === 'string') {
    if (bounds.length > 2) throw new TemplateError('a string takes at most two indexes');
    const { start, end } = readBounds(bounds, value.length, value.length);
    return value.slice(start, end);
  }
  if (!isKind(value, 'slice')) throw new TemplateError(`expected a string or list, got ${typeName(value)}`);
  const all = [...value.items, ...(value.spare ?? [])];
  const { start, end, limit } = readBounds(bounds, value.items.length, all.length);
  return { ...value, items: all.slice(start, end), spare: all.slice(end, limit) };
}

function readBounds(bounds: readonly Value[], length: number, capacity: number) {
  const [start = 0, end = length, limit = capacity] = bounds.map((bound) => within(bound, capacity));
  if (start > end || end > limit) throw new TemplateError('the indexes are out of order');
  return { start, end, limit };
}

function within(value: Value, highest: number): number {
  const position = integerArgument(value);
  if (position < 0 || position > highest) throw new TemplateError(`index ${position} is out of range`);
  return position;
}
