import { TemplateError } from '../template-error.ts';
import { isKind, isTrue, typeName, type Value } from '../values.ts';
import { ANY, type Definitions, stringArgument } from './definition.ts';

/** Sprig's helpers for values that may not be there. */
export const DEFAULTS: Definitions = {
  default: { least: 1, most: 2, expectsMissing: true, run: (fallback, value) => (isTrue(value) ? value : fallback) },
  coalesce: { least: 0, most: ANY, expectsMissing: true, run: (...values) => values.find(isTrue) },
  empty: { least: 1, expectsMissing: true, run: (value) => !isTrue(value) },
  ternary: { least: 3, run: (yes, no, condition) => (isTrue(condition) ? yes : no) },
  hasKey: { least: 2, run: hasKey },
};

function hasKey(map: Value, key: Value): boolean {
  if (!isKind(map, 'map')) throw new TemplateError(`expected a map, got ${typeName(map)}`);
  return map.entries.has(stringArgument(key));
}
