import { TemplateError } from '../template-error.ts';
import { integerOf, isKind, isNothing, isTrue, typeName, type Value } from '../values.ts';
import { ANY, type Definitions } from './definition.ts';

export const LOGIC: Definitions = {
  and: { least: 1, most: ANY, stopsAt: false, run: (...values) => values.at(-1) },
  or: { least: 1, most: ANY, stopsAt: true, run: (...values) => values.at(-1) },
  not: { least: 1, run: (value) => !isTrue(value) },
  eq: { least: 2, most: ANY, run: (first, ...others) => others.some((other) => equal(first, other)) },
  ne: { least: 2, run: (left, right) => !equal(left, right) },
  lt: { least: 2, run: less },
  le: { least: 2, run: (left, right) => less(left, right) || equal(left, right) },
  gt: { least: 2, run: (left, right) => !less(left, right) && !equal(left, right) },
  ge: { least: 2, run: (left, right) => !less(left, right) },
};

const widened = (value: Value) => integerOf(value) ?? value;
const isNil = (value: Value) => isNothing(value) || (typeof value === 'object' && 'nil' in value && value.nil === true);

function equal(first: Value, second: Value): boolean {
  const [left, right] = [widened(first), widened(second)];
  if (isNothing(left) || isNothing(right)) return isNil(left) && isNil(right);
  if (typeof left !== 'object' && typeof left === typeof right) return left === right;
  if (isKind(left, 'complex') && isKind(right, 'complex')) {
    return left.real === right.real && left.imaginary === right.imaginary;
  }
  if (typeof left === 'object' && isKind(right, left.kind) && (isNil(left) || isNil(right))) {
    return isNil(left) && isNil(right);
  }
  throw incomparable(first, second);
}

function less(first: Value, second: Value): boolean {
  const [left, right] = [widened(first), widened(second)];
  if (isOrdered(left) && isOrdered(right) && typeof left === typeof right) return left < right;
  throw incomparable(first, second);
}

const isOrdered = (value: Value) => typeof value === 'string' || typeof value === 'bigint' || typeof value === 'number';
const incomparable = (left: Value, right: Value) =>
  new TemplateError(`cannot compare ${typeName(left)} with ${typeName(right)}`);
