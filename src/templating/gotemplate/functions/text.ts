import { composeName } from '../../../base/text/slug.ts';
import { type Bytes, mapText, runesOf, trimSpace } from '../bytes.ts';
import { quote } from '../fmt/quote.ts';
import { show } from '../fmt/value.ts';
import { TemplateError } from '../template-error.ts';
import { isKind, isNothing, type Value } from '../values.ts';
import { ANY, type Definition, type Definitions, integerArgument, stringArgument } from './definition.ts';
import { javaPackage } from './java.ts';

/** What an item of a list takes in memory, counted as text. */
const ITEM_SIZE = 16;

/** Sprig's string helpers, and two for names. The text comes last, so that it can be piped in. */
export const TEXT: Definitions = {
  upper: onText((text) => text.replace(/./gsu, upper)),
  lower: onText((text) => text.replace(/./gsu, lower)),
  title: onText((text) => text.replace(/(?<![\p{L}\p{N}_])\p{L}/gu, upper)),
  camelcase: onText((text) => wordsOf(text).map(capitalized).join('')),
  snakecase: onText((text) => wordsOf(text).join('_')),
  kebabcase: onText((text) => wordsOf(text).join('-')),
  composeName: onText(composeName),
  javaPackage: onText(javaPackage),
  trim: onStrings(1, trimSpace),
  trimPrefix: onStrings(2, (prefix, text) => (text.startsWith(prefix) ? text.slice(prefix.length) : text)),
  trimSuffix: onStrings(2, (suffix, text) =>
    text.endsWith(suffix) ? text.slice(0, text.length - suffix.length) : text,
  ),
  contains: onStrings(2, (part, text) => text.includes(part)),
  hasPrefix: onStrings(2, (prefix, text) => text.startsWith(prefix)),
  hasSuffix: onStrings(2, (suffix, text) => text.endsWith(suffix)),
  replace: {
    ...onStrings(3, (from, to, text) => (from ? text.split(from) : ['', ...split('', text), '']).join(to)),
    longest: (from, to, text) => countParts(from, text) * textArgument(to).length,
  },
  splitList: {
    ...onStrings(2, (separator, text) => ({ kind: 'slice', type: '[]string', items: split(separator, text) })),
    longest: (separator, text) => countParts(separator, text) * ITEM_SIZE,
  },
  b64enc: onStrings(1, (text) => btoa(text)),
  join: {
    least: 2,
    run: (separator, list) => texts(itemsOf(list)).join(stringArgument(separator)),
    longest: (separator, list) => itemsOf(list).length * stringArgument(separator).length,
  },
  indent: { least: 2, run: indent, longest: marginsOf },
  nindent: { least: 2, run: (width, text) => `\n${indent(width, text)}`, longest: marginsOf },
  quote: quoter((text) => quote(text)),
  squote: quoter((text) => `'${text}'`),
  toString: { least: 1, run: show },
};

/** A missing key has been reported by the time it gets here, and counts as empty. */
function textArgument(value: Value): Bytes {
  return stringArgument(value ?? '');
}

function onStrings(count: number, run: (...args: Bytes[]) => Value): Definition {
  return { least: count, run: (...values) => run(...values.map(textArgument)) };
}

function onText(change: (text: string) => string): Definition {
  return onStrings(1, (text) => mapText(text, change));
}

function quoter(wrap: (text: Bytes) => Bytes): Definition {
  return { least: 0, most: ANY, run: (...values) => texts(values).map(wrap).join(' ') };
}

const texts = (values: readonly Value[]) => values.filter((value) => !isNothing(value)).map(show);
const itemsOf = (list: Value) => (isKind(list, 'slice') ? list.items : [list]);
const split = (separator: Bytes, text: Bytes) =>
  separator ? text.split(separator) : runesOf(text).map(({ bytes }) => bytes);

// Go changes case one character to one, so "ß" does not become "SS".
const upper = (letter: string) => (letter.toUpperCase().length === letter.length ? letter.toUpperCase() : letter);
const lower = (letter: string) => [...letter.toLowerCase()][0] ?? letter;
const capitalized = (word: string) => word.replace(/^./u, upper);

function wordsOf(text: string): string[] {
  const words = text.split(/[\s_-]+|(?<=[\p{Ll}\p{N}])(?=\p{Lu})|(?<=\p{Lu})(?=\p{Lu}\p{Ll})/u);
  return words.filter(Boolean).map((word) => word.replace(/./gsu, lower));
}

function countParts(separator: Value, whole: Value): number {
  const [mark, text] = [textArgument(separator), textArgument(whole)];
  if (!mark) return text.length;
  let count = 1;
  for (let at = text.indexOf(mark); at >= 0; at = text.indexOf(mark, at + mark.length)) count++;
  return count;
}

function marginsOf(width: Value, text: Value): number {
  return integerArgument(width) * countParts('\n', text);
}

function indent(width: Value, text: Value): Bytes {
  const count = integerArgument(width);
  if (count < 0) throw new TemplateError('the width cannot be negative');
  const margin = ' '.repeat(count);
  return margin + textArgument(text).replaceAll('\n', `\n${margin}`);
}
