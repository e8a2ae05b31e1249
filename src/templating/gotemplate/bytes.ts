/** A Go string. Each character holds one byte, so lengths and indexes agree with Go and invalid UTF-8 survives. */
export type Bytes = string;

export interface Rune {
  /** U+FFFD for a byte that starts no valid sequence. */
  readonly code: number;
  readonly bytes: Bytes;
}

export const REPLACEMENT = 0xfffd;
const NOT_ASCII = /[^\0-\x7f]/;
const TAIL = '[\\x80-\\xbf]';
const MULTI_BYTE = [
  `[\\xc2-\\xdf]${TAIL}`,
  `(?:\\xe0[\\xa0-\\xbf]|\\xed[\\x80-\\x9f]|[\\xe1-\\xec\\xee\\xef]${TAIL})${TAIL}`,
  `(?:\\xf0[\\x90-\\xbf]|\\xf4[\\x80-\\x8f]|[\\xf1-\\xf3]${TAIL})${TAIL}{2}`,
].join('|');
const RUNE = new RegExp(`${MULTI_BYTE}|[^]`, 'y');
const VALID_RUN = new RegExp(`(?:${MULTI_BYTE}|[\\0-\\x7f])+`, 'g');
const SPACE =
  '[\\t-\\r ]|\\xc2[\\x85\\xa0]|\\xe1\\x9a\\x80|\\xe2\\x80[\\x80-\\x8a\\xa8\\xa9\\xaf]|\\xe2\\x81\\x9f|\\xe3\\x80\\x80';
const OUTER_SPACE = new RegExp(`^(?:${SPACE})+|(?<!${SPACE})(?:${SPACE})+$`, 'g');

export const isAscii = (text: string): boolean => !NOT_ASCII.test(text);
export const toBytes = (text: string): Bytes => (isAscii(text) ? text : Buffer.from(text).toString('latin1'));
export const fromBytes = (bytes: Bytes): string => (isAscii(bytes) ? bytes : Buffer.from(bytes, 'latin1').toString());

export function runeAt(text: Bytes, offset: number): Rune {
  RUNE.lastIndex = offset;
  const bytes = RUNE.exec(text)?.[0] ?? '';
  return { code: fromBytes(bytes).codePointAt(0) ?? REPLACEMENT, bytes };
}

export function runesOf(text: Bytes): Rune[] {
  const runes: Rune[] = [];
  for (let offset = 0; offset < text.length; ) {
    const rune = runeAt(text, offset);
    runes.push(rune);
    offset += rune.bytes.length;
  }
  return runes;
}

export const runeCount = (text: Bytes): number => (isAscii(text) ? text.length : runesOf(text).length);
export const isValidRune = (code: number): boolean => code >= 0 && code <= 0x10ffff && (code < 0xd800 || code > 0xdfff);
export const isBrokenRune = ({ code, bytes }: Rune): boolean => code === REPLACEMENT && bytes.length === 1;
export const encodeRune = (code: number): Bytes =>
  toBytes(String.fromCodePoint(isValidRune(code) ? code : REPLACEMENT));
export const isPrintable = (code: number): boolean => /[\p{L}\p{M}\p{N}\p{P}\p{S} ]/u.test(String.fromCodePoint(code));
export const trimSpace = (text: Bytes): Bytes => text.replace(OUTER_SPACE, '');
export const hex = (value: number | bigint, width: number): string => value.toString(16).padStart(width, '0');

/** Changes the parts that are valid UTF-8 as text, and keeps the other bytes. */
export function mapText(bytes: Bytes, change: (text: string) => string): Bytes {
  return bytes.replace(VALID_RUN, (run) => toBytes(change(fromBytes(run))));
}
