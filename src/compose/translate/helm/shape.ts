import type { JsonValue } from '../../../base/json/value.ts';
import type { Condition } from './condition.ts';
import type { Term, Values } from './term.ts';

/** Data with holes in it. */
export type Shape =
  | Scalar
  | { readonly kind: 'list'; readonly items: readonly Shape[] }
  | { readonly kind: 'map'; readonly entries: ReadonlyMap<string, ShapeEntry> }
  | { readonly kind: 'choice'; readonly test: Condition; readonly met?: Shape; readonly unmet?: Shape };

export type Scalar =
  | { readonly kind: 'literal'; readonly value: string | number | boolean | null }
  | { readonly kind: 'text' | 'number'; readonly term: Term };

export interface ShapeEntry {
  readonly key: Scalar;
  readonly value: Shape;
}

/** What Helm will make of a shape. */
export function fill(shape: Shape | undefined, values: Values): JsonValue | undefined {
  switch (shape?.kind) {
    case undefined:
      return undefined;
    case 'literal':
      return shape.value;
    case 'text':
      return shape.term.evaluate(values);
    case 'number':
      return Number(shape.term.evaluate(values));
    case 'list':
      return shape.items.map((item) => fill(item, values) ?? null);
    case 'choice':
      return fill(shape.test.evaluate(values) ? shape.met : shape.unmet, values);
    case 'map': {
      const entries = [...shape.entries.values()].map(({ key, value }) => [fill(key, values), fill(value, values)]);
      return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
    }
  }
}

export const signature = (shape: Shape | undefined) =>
  JSON.stringify(shape, (_, value) => (value instanceof Map ? [...value] : value));

/** One shape that is `met` or `unmet` as the test says, with the choices as deep inside as they can go. */
export function either(test: Condition, met: Shape | undefined, unmet: Shape | undefined): Shape {
  if (met?.kind === 'list' && unmet?.kind === 'list' && met.items.length === unmet.items.length) {
    return { kind: 'list', items: met.items.map((item, index) => either(test, item, unmet.items[index])) };
  }
  // A mapping with all its entries left out would read as null.
  if (met?.kind === 'map' && unmet?.kind === 'map' && met.entries.size > 0 && unmet.entries.size > 0) {
    const entries = [...new Map([...met.entries, ...unmet.entries])].map(([id, { key }]) => {
      return [id, { key, value: either(test, met.entries.get(id)?.value, unmet.entries.get(id)?.value) }] as const;
    });
    return { kind: 'map', entries: new Map(entries) };
  }
  return met && signature(met) === signature(unmet) ? met : { kind: 'choice', test, met, unmet };
}
