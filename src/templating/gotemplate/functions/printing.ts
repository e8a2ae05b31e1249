import { type Bytes, encodeRune, hex, isPrintable, REPLACEMENT, type Rune, runesOf } from '../bytes.ts';
import { printf } from '../fmt/printf.ts';
import { print, println, show } from '../fmt/value.ts';
import { integerOf, type Value } from '../values.ts';
import { ANY, type Definition, type Definitions, stringArgument } from './definition.ts';

export const PRINTING: Definitions = {
  print: { least: 0, most: ANY, run: (...values) => print(values) },
  println: { least: 0, most: ANY, run: (...values) => println(values) },
  printf: {
    least: 1,
    most: ANY,
    run: (format, ...values) => printf(stringArgument(format), values),
    longest: paddingOf,
  },
  html: escaper((text) => text.replace(/[<>&"'\0]/g, htmlEntity)),
  js: escaper((text) => runesOf(text).map(javaScriptRune).join('')),
  urlquery: escaper((text) => text.replace(/[^\w.~-]/g, queryByte)),
};

/** Widths pad each item of a list, and an index such as `%[1]s` prints one argument many times. */
function paddingOf(format: Value, ...values: Value[]): number {
  const widest = Math.max(0, ...values.map((value) => Math.abs(Number(integerOf(value) ?? 0))));
  const sizes = values.map((value) => (typeof value === 'object' ? show(value).length : 1));
  const longest = Math.max(0, ...values.map((value) => show(value).length));
  let total = 0;
  for (const [, spec = ''] of stringArgument(format).matchAll(/%([-+# \d.*[\]]*)./gs)) {
    const widths = (spec.replace(/\[\d*\]/g, '').match(/\d+|\*/g) ?? []).map((each) =>
      each === '*' ? widest : Number(each),
    );
    // Go takes no width of more than seven digits.
    total += Math.max(0, ...widths.filter((width) => width < 1e7 + 10)) * Math.max(1, ...sizes);
    if (spec.includes('[')) total += longest;
  }
  return total;
}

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
