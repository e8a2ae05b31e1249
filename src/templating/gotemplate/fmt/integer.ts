import { type Bytes, encodeRune, hex, isPrintable, isValidRune } from '../bytes.ts';
import { quote } from './quote.ts';
import { pad, padWithSpaces, type Spec, signOf } from './spec.ts';

const BASES = new Map(Object.entries({ v: 10, d: 10, b: 2, o: 8, O: 8, x: 16, X: 16 }));

/** Gives nothing for a verb that integers do not have. */
export function formatInteger(value: bigint, spec: Spec): Bytes | undefined {
  if (spec.verb === 'c') return pad(encodeRune(Number(value)), spec);
  if (spec.verb === 'q') return pad(quote(encodeRune(Number(value)), "'", spec.plus), spec);
  if (spec.verb === 'U') return padWithSpaces(codePoint(value, spec), spec);
  const base = BASES.get(spec.verb);
  if (base === undefined) return undefined;
  if (value === 0n && spec.precision === 0) return padWithSpaces('', spec);

  const sign = signOf(value < 0n, spec);
  const leastDigits = spec.precision ?? (spec.zero ? (spec.width ?? 0) - sign.length : 0);
  const digits = (value < 0n ? -value : value).toString(base).padStart(leastDigits, '0');
  const text = sign + (spec.verb === 'O' ? '0o' : '') + (spec.sharp ? basePrefix(base, digits) : '') + digits;
  return padWithSpaces(spec.verb === 'X' ? text.toUpperCase() : text, spec);
}

function basePrefix(base: number, digits: string): string {
  if (base === 2) return '0b';
  if (base === 16) return '0x';
  return base === 8 && !digits.startsWith('0') ? '0' : '';
}

function codePoint(value: bigint, { precision = 0, sharp }: Spec): Bytes {
  const code = Number(value);
  const shown = sharp && isValidRune(code) && isPrintable(code) ? ` '${encodeRune(code)}'` : '';
  return `U+${hex(BigInt.asUintN(64, value), Math.max(precision, 4)).toUpperCase()}${shown}`;
}
