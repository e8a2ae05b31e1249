import { type Bytes, hex, runesOf } from '../bytes.ts';
import { fitsBackquotes, quote } from './quote.ts';
import { pad, type Spec } from './spec.ts';

/** Gives nothing for a verb that strings do not have. */
export function formatString(text: Bytes, spec: Spec): Bytes | undefined {
  const { verb, precision } = spec;
  if (verb === 'x') return pad(hexBytes(text.slice(0, precision), spec), spec);
  if (verb === 'X') return pad(hexBytes(text.slice(0, precision), spec).toUpperCase(), spec);
  const kept = precision === undefined ? text : firstRunes(text, precision);
  if (verb === 'q' || (verb === 'v' && spec.goSyntax)) {
    return pad(spec.sharp && fitsBackquotes(kept) ? `\`${kept}\`` : quote(kept, '"', spec.plus), spec);
  }
  return verb === 's' || verb === 'v' ? pad(kept, spec) : undefined;
}

function firstRunes(text: Bytes, count: number): Bytes {
  const runes = runesOf(text).slice(0, count);
  return runes.map(({ bytes }) => bytes).join('');
}

function hexBytes(text: Bytes, { sharp, space }: Spec): string {
  const prefix = (index: number) => (sharp && (space || index === 0) ? '0x' : '');
  return [...text].map((byte, index) => prefix(index) + hex(byte.charCodeAt(0), 2)).join(space ? ' ' : '');
}
