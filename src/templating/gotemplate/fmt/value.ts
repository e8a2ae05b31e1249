import type { Bytes } from '../bytes.ts';
import { type Complex, type Compound, isNothing, sortedEntries, typeName, type Value } from '../values.ts';
import { formatFloat } from './float.ts';
import { formatInteger } from './integer.ts';
import { pad, type Spec } from './spec.ts';
import { formatString } from './string.ts';

/** One argument, as Go's fmt prints it. A verb that does not fit shows as `%!d(string=a)`. */
export function formatValue(value: Value, spec: Spec): Bytes {
  const { verb } = spec;
  if (isNothing(value)) return verb === 'v' || verb === 'T' ? pad('<nil>', spec) : `%!${verb}(<nil>)`;
  const text = verb === 'T' ? formatString(typeName(value), { ...spec, verb: 's' }) : formatByType(value, spec);
  return text ?? `%!${verb}(${typeName(value)}=${formatValue(value, { ...spec, verb: 'v' })})`;
}

function formatByType(value: NonNullable<Value>, spec: Spec): Bytes | undefined {
  if (spec.verb === 'p' || spec.verb === 'w') return undefined;
  if (typeof value === 'string') return formatString(value, spec);
  if (typeof value === 'bigint') return formatInteger(value, spec);
  if (typeof value === 'number') return formatFloat(value, spec);
  if (typeof value === 'boolean') return spec.verb === 't' || spec.verb === 'v' ? pad(String(value), spec) : undefined;
  if (value.kind === 'byte') {
    return formatInteger(value.value, spec.goSyntax ? { ...spec, verb: 'x', sharp: true } : spec);
  }
  return value.kind === 'complex' ? formatComplex(value, spec) : formatCompound(value, spec);
}

function formatComplex({ real, imaginary }: Complex, spec: Spec): Bytes | undefined {
  const first = formatFloat(real, spec);
  return first && `(${first}${formatFloat(imaginary, { ...spec, plus: true })}i)`;
}

function formatCompound(value: Compound, spec: Spec): Bytes {
  const parts = partsOf(value, spec);
  if (spec.goSyntax) return value.type + (value.kind !== 'struct' && value.nil ? '(nil)' : `{${parts.join(', ')}}`);
  if (value.kind === 'struct') return `{${parts.join(' ')}}`;
  return `${value.kind === 'map' ? 'map' : ''}[${parts.join(' ')}]`;
}

function partsOf(value: Compound, spec: Spec): Bytes[] {
  const nil = spec.goSyntax ? 'interface {}(nil)' : '<nil>';
  const inner = (element: Value) => (isNothing(element) ? nil : formatValue(element, spec));
  if (value.kind === 'slice') return value.items.map(inner);
  if (value.kind === 'map') return sortedEntries(value).map(([key, element]) => `${inner(key)}:${inner(element)}`);
  const named = spec.fieldNames || spec.goSyntax;
  return [...value.entries].map(([name, field]) => (named ? `${name}:` : '') + inner(field));
}

export const show = (value: Value): Bytes => (typeof value === 'string' ? value : formatValue(value, { verb: 'v' }));

/** A value as an action prints it. */
export const display = (value: Value): Bytes => (isNothing(value) ? '<no value>' : show(value));

/** A space goes between two values only when neither is a string. */
export function print(values: readonly Value[]): Bytes {
  const spaced = (index: number) =>
    index > 0 && typeof values[index] !== 'string' && typeof values[index - 1] !== 'string';
  return values.map((value, index) => (spaced(index) ? ' ' : '') + show(value)).join('');
}

export const println = (values: readonly Value[]): Bytes => `${values.map(show).join(' ')}\n`;
