import type { Bytes } from '../bytes.ts';
import { TemplateError } from '../template-error.ts';
import { integerOf, typeName, type Value } from '../values.ts';

export interface Definition {
  /** The fewest arguments, a piped one included. */
  readonly least: number;
  /** The most arguments, when that is another number. */
  readonly most?: number;
  /** The first argument with this truth is the result, and later ones are not evaluated. */
  readonly stopsAt?: boolean;
  /** Its purpose is to stand in for what is not set, so a missing key among its arguments is not reported. */
  readonly expectsMissing?: boolean;
  /** It only tests its arguments or picks from them, so their size costs nothing. */
  readonly picks?: boolean;
  /** About how long the result is, where that can be many times the arguments. */
  readonly longest?: (...args: Value[]) => number;
  readonly run: (...args: Value[]) => Value;
}

export type Definitions = Readonly<Record<string, Definition>>;

export const ANY = Number.POSITIVE_INFINITY;

export function stringArgument(value: Value): Bytes {
  if (typeof value !== 'string') throw new TemplateError(`expected a string, got ${typeName(value)}`);
  return value;
}

export function integerArgument(value: Value): number {
  const integer = integerOf(value);
  if (integer === undefined) throw new TemplateError(`expected an integer, got ${typeName(value)}`);
  return Number(integer);
}
