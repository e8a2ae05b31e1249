import { type Bytes, hex, isBrokenRune, isPrintable, type Rune, runesOf } from '../bytes.ts';

/** The letters that stand for the control characters 7 to 13. */
const CONTROL_LETTERS = 'abtnvfr';

/** Text as a Go literal. */
export function quote(text: Bytes, mark: '"' | "'" = '"', asciiOnly = false): Bytes {
  return mark + runesOf(text).reduce((body, rune) => body + escapeRune(rune, mark, asciiOnly), '') + mark;
}

function escapeRune(rune: Rune, mark: string, asciiOnly: boolean): Bytes {
  const { code, bytes } = rune;
  if (isBrokenRune(rune)) return `\\x${hex(bytes.charCodeAt(0), 2)}`;
  if (bytes === mark || bytes === '\\') return `\\${bytes}`;
  if (isPrintable(code) && (code < 0x80 || !asciiOnly)) return bytes;
  if (code < 0x80) return `\\${CONTROL_LETTERS[code - 7] ?? `x${hex(code, 2)}`}`;
  return code > 0xffff ? `\\U${hex(code, 8)}` : `\\u${hex(code, 4)}`;
}

export function fitsBackquotes(text: Bytes): boolean {
  const excluded = (code: number) => (code < 32 && code !== 9) || code === 0x60 || code === 0x7f || code === 0xfeff;
  return !runesOf(text).some((rune) => isBrokenRune(rune) || excluded(rune.code));
}
