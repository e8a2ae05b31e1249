import { type Bytes, encodeRune, isAscii, isValidRune, runeAt, runesOf } from '../bytes.ts';
import { TemplateError } from '../template-error.ts';
import type { Token } from './lexer.ts';

const ESCAPE = /\\(?:x[\da-fA-F]{2}|u[\da-fA-F]{4}|U[\da-fA-F]{8}|[0-7]{3}|[\s\S])/g;
const NAMED = new Map(Object.entries({ a: 7, b: 8, t: 9, n: 10, v: 11, f: 12, r: 13, '\\': 92 }));

export function stringLiteral(token: Token): Bytes {
  const body = token.text.slice(1, -1);
  if (token.text.startsWith('`')) return body.replaceAll('\r', '');
  const repaired = isAscii(body) ? body : runesOf(body).reduce((text, { code }) => text + encodeRune(code), '');
  return repaired.replace(ESCAPE, (sequence) => {
    const code = escapedCode(sequence, token);
    return /^\\u/i.test(sequence) ? encodeRune(code) : String.fromCharCode(code);
  });
}

export function characterLiteral(token: Token): bigint {
  const body = token.text.slice(1, -1);
  if (body.match(ESCAPE)?.[0] === body) return BigInt(escapedCode(body, token));
  const { code, bytes } = runeAt(body, 0);
  if (body === '' || bytes !== body)
    throw new TemplateError('single quotes must hold exactly one character', token.offset);
  return BigInt(code);
}

function escapedCode(sequence: string, { text, offset }: Token): number {
  const letter = sequence.charAt(1);
  let code = letter === text[0] ? text.charCodeAt(0) : NAMED.get(letter);
  if (sequence.length > 2) {
    const octal = /\d/.test(letter);
    const number = octal ? Number.parseInt(sequence.slice(1), 8) : Number.parseInt(sequence.slice(2), 16);
    if (octal ? number < 256 : isValidRune(number)) code = number;
  }
  if (code === undefined) throw new TemplateError('invalid escape sequence', offset);
  return code;
}
