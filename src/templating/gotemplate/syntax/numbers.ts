import { TemplateError } from '../template-error.ts';
import type { Complex } from '../values.ts';
import type { Token } from './lexer.ts';
import type { Term } from './nodes.ts';

const INTEGER = /^(?:0x(?:_?[\da-f])+|0b(?:_?[01])+|0o(?:_?[0-7])+|0(?:_?[0-7])*|[1-9](?:_?\d)*)$/i;
const DIGITS = '\\d(?:_?\\d)*';
const HEX = '[\\da-f](?:_?[\\da-f])*';
const DECIMAL_FLOAT = new RegExp(`^(?:${DIGITS}(?:\\.(?:${DIGITS})?)?|\\.${DIGITS})(?:e[+-]?${DIGITS})?$`, 'i');
const HEX_FLOAT = new RegExp(`^0x(?:_?${HEX}(?:\\.(?:${HEX})?)?|\\.${HEX})p[+-]?${DIGITS}$`, 'i');

export function numberLiteral({ text, offset }: Token): Term {
  const integer = parseInteger(text);
  if (integer !== undefined && BigInt.asIntN(64, integer) === integer) {
    // Go takes the "e" of a signed hexadecimal number for an exponent, and makes it a float.
    return { kind: 'constant', offset, value: /^[+-].*e/i.test(text) ? Number(integer) : integer };
  }
  // Go accepts an unsigned 64-bit number, and fails only when it is evaluated.
  if (integer !== undefined && /^\d/.test(text) && integer < 2n ** 64n) return { kind: 'overflow', offset };
  const value = text.endsWith('i') ? parseComplex(text) : /[.ep]/i.test(text) ? parseReal(text) : undefined;
  if (value === undefined) throw new TemplateError(`invalid number ${text}`, offset);
  return { kind: 'constant', offset, value };
}

const unsigned = (text: string) => text.replace(/^[+-]/, '');

function parseInteger(text: string): bigint | undefined {
  if (!INTEGER.test(unsigned(text))) return undefined;
  const magnitude = BigInt(
    unsigned(text)
      .replaceAll('_', '')
      .replace(/^0(?=\d)/, '0o'),
  );
  return text.startsWith('-') ? -magnitude : magnitude;
}

function parseReal(text: string): number | undefined {
  const body = unsigned(text);
  const plain = body.replaceAll('_', '');
  const magnitude = DECIMAL_FLOAT.test(body) ? Number(plain) : HEX_FLOAT.test(body) ? hexFloat(plain) : Number.NaN;
  if (!Number.isFinite(magnitude)) return undefined;
  return text.startsWith('-') ? -magnitude : magnitude;
}

function hexFloat(text: string): number {
  const [mantissa = '', power = ''] = text.slice(2).split(/p/i);
  const [whole = '', fraction = ''] = mantissa.split('.');
  const digits = Number(BigInt(`0x${whole}${fraction}`));
  const exponent = Number(power) - 4 * fraction.length;
  // Two steps, because the power of two alone may be out of range when the result is not.
  const half = Math.trunc(exponent / 2);
  return digits === 0 ? 0 : digits * 2 ** half * 2 ** (exponent - half);
}

function parseComplex(text: string): Complex | undefined {
  const [, left = '0', right = text.slice(0, -1)] = /^(.*[^ep])([+-].*)i$/i.exec(text) ?? [];
  const [real, imaginary] = [parseReal(left), parseReal(right)];
  if (real === undefined || imaginary === undefined) return undefined;
  return { kind: 'complex', type: 'complex128', real, imaginary };
}
