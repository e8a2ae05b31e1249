import { type Bytes, encodeRune, hex, isPrintable, REPLACEMENT, type Rune, runesOf } from '../bytes.ts';
import { printf } from '../fmt/printf.ts';
import { print, println } from '../fmt/value.ts';
import { ANY, type Definition, type Definitions, stringArgument } from './definition.ts';

export const PRINTING: Definitions = {
  print: { least: 0, most: ANY, run: (...values) => print(values) },
  println: { least: 0, most: ANY, run: (...values) => println(values) },
  printf: { least: 1, most: ANY, run: (format, ...values) => printf(stringArgument(format), values) },
  html: escaper((text) => text.replace(/[<>&"'\0]/g, htmlEntity)),
  js: escaper((text) => runesOf(text).map(javaScriptRune).join('')),
  urlquery: escaper((text) => text.replace(/[^\w.~-]/g, queryByte)),
};

function escaper(escapeText: (text: Bytes) => Bytes): Definition {
  return { least: 0, most: ANY, run: (...values) => escapeText(print(values.map((value) => value ?? '<no value>'))) };
}

const ENTITIES = new Map(Object.entries({ '<': '&lt;', '>': '&gt;', '&': '&amp;', '\0': encodeRune(REPLACEMENT) }));

function htmlEntity(character: string): Bytes {
  return ENTITIES.get(character) ?? `&#${character.charCodeAt(0)};`;
}

function javaScriptRune({ code, bytes }: Rune): Bytes {
  if ('\\\'"'.includes(bytes)) return `\\${bytes}`;
  const safe = code < 0x80 ? code >= 0x20 && !'<>&='.includes(bytes) : isPrintable(code);
  return safe ? bytes : `\\u${hex(code, 4).toUpperCase()}`;
}

function queryByte(byte: string): string {
  return byte === ' ' ? '+' : `%${hex(byte.charCodeAt(0), 2).toUpperCase()}`;
}
