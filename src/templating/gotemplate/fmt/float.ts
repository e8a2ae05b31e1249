import { binaryParts, type Decimal, divideToEven, exactDecimal, roundDecimal, shortestDecimal } from './digits.ts';
import { pad, padWithSpaces, type Spec, signOf } from './spec.ts';

/** Gives nothing for a verb that floats do not have. */
export function formatFloat(value: number, spec: Spec): string | undefined {
  if (!/^[vbeEfFgGxX]$/.test(spec.verb)) return undefined;
  const sign = signOf(value < 0 || Object.is(value, -0), spec);
  if (!Number.isFinite(value)) return padWithSpaces(Number.isNaN(value) ? `${sign}NaN` : `${sign || '+'}Inf`, spec);

  const plain = magnitude(Math.abs(value), spec);
  const pointed = spec.sharp && spec.verb !== 'b' ? withPoint(plain, spec) : plain;
  const text = /[EGX]/.test(spec.verb) ? pointed.toUpperCase() : pointed;
  return spec.zero ? sign + text.padStart((spec.width ?? 0) - sign.length, '0') : pad(sign + text, spec);
}

function magnitude(value: number, { verb, precision }: Spec): string {
  const places = precision ?? 6;
  switch (verb.toLowerCase()) {
    case 'b': {
      const { mantissa, exponent } = binaryParts(value);
      return `${mantissa}p${signed(exponent, 1)}`;
    }
    case 'x':
      return hexadecimal(value, precision);
    case 'e':
      return scientific(roundDecimal(exactDecimal(value), places + 1), places);
    case 'f': {
      const exact = exactDecimal(value);
      return fixed(roundDecimal(exact, exact.point + places), places);
    }
    default:
      return compact(value, precision);
  }
}

const signed = (exponent: number, width: number) =>
  (exponent < 0 ? '-' : '+') + String(Math.abs(exponent)).padStart(width, '0');
const joinParts = (whole: string, fraction: string) => (fraction ? `${whole}.${fraction}` : whole);

function scientific({ digits, point }: Decimal, places: number): string {
  return `${joinParts(digits[0] ?? '0', digits.slice(1).padEnd(places, '0'))}e${signed(point - 1, 2)}`;
}

function fixed({ digits, point }: Decimal, places: number): string {
  const whole = point > 0 ? digits.slice(0, point).padEnd(point, '0') : '0';
  const fraction = point > 0 ? digits.slice(point) : '0'.repeat(-point) + digits;
  return joinParts(whole, fraction.padEnd(places, '0'));
}

function compact(value: number, precision: number | undefined): string {
  const significant = Math.max(precision ?? 6, 1);
  const decimal = precision === undefined ? shortestDecimal(value) : roundDecimal(exactDecimal(value), significant);
  const exponent = decimal.point - 1;
  return exponent < -4 || exponent >= significant ? scientific(decimal, 0) : fixed(decimal, 0);
}

function hexadecimal(value: number, precision: number | undefined): string {
  const { mantissa, exponent } = binaryParts(value);
  const places = precision ?? 13;
  const fractionBits = mantissa.toString(2).length - 1;
  const rounded = divideToEven(mantissa << BigInt(4 * places), 1n << BigInt(fractionBits));
  const carry = rounded >> BigInt(4 * places + 1);
  const digits = (rounded >> carry).toString(16).padEnd(places + 1, '0');
  const fraction = precision === undefined ? digits.slice(1).replace(/0+$/, '') : digits.slice(1);
  const power = value === 0 ? 0 : exponent + fractionBits + Number(carry);
  return `0x${joinParts(digits.charAt(0), fraction)}p${signed(power, 2)}`;
}

/** The `#` flag: always a point, and for some verbs the trailing zeros too. */
function withPoint(text: string, { verb, precision = 6 }: Spec): string {
  const split = text.search(/[xX]/.test(verb) ? /p/ : /e|$/);
  const number = text.slice(0, split);
  const shown = number === '0' ? 1 : number.replace('.', '').replace(/^0+/, '').length;
  const zeros = /[vgGx]/.test(verb) ? Math.max(0, precision - shown) : 0;
  return number + (number.includes('.') ? '' : '.') + '0'.repeat(zeros) + text.slice(split);
}
