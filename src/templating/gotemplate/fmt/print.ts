import type { Bytes } from '../bytes.ts';
import { isNothing, type Value } from '../values.ts';
import { formatValue } from './value.ts';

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
