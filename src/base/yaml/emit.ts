/** Mappings keep their order. An object's undefined members are left out. */
export type YamlData =
  | null
  | boolean
  | number
  | string
  | readonly YamlData[]
  | ReadonlyMap<string, YamlData>
  | { readonly [key: string]: YamlData | undefined };

const INDENT = '  ';
/** Readers look no further than 1024 characters for the colon that ends a key. */
const LONGEST_SIMPLE_KEY = 1000;

/** Writes block YAML in the style of Docker's tools. Text reads back the same under YAML 1.1 and 1.2. */
export function emitYaml(data: YamlData): string {
  return `${typeof data === 'string' ? inlineText(data) : emit(data, '')}\n`;
}

/** The text of a value that starts in the middle of a line, and whose further lines start with `indent`. */
function emit(data: YamlData, indent: string): string {
  if (typeof data === 'string') return fitsBlock(data) ? blockText(data, indent) : inlineText(data);
  if (typeof data === 'number') return emitNumber(data);
  if (data === null || typeof data === 'boolean') return String(data);
  if (isList(data)) return data.map((item) => `- ${emit(item, indent + INDENT)}`).join(`\n${indent}`) || '[]';
  const lines = entriesOf(data).map(([key, value]) => emitEntry(key, value, indent));
  return lines.join(`\n${indent}`) || '{}';
}

function emitEntry(key: string, value: YamlData, indent: string): string {
  const name = inlineText(key);
  const head = name.length > LONGEST_SIMPLE_KEY ? `? ${name}\n${indent}:` : `${name}:`;
  const inner = isList(value) ? indent : indent + INDENT;
  const body = emit(value, inner);
  const nested = typeof value === 'object' && value !== null && body !== '[]' && body !== '{}';
  return nested ? `${head}\n${inner}${body}` : `${head} ${body}`;
}

export const isList = (data: YamlData): data is readonly YamlData[] => Array.isArray(data);

export function entriesOf(mapping: Exclude<YamlData & object, readonly YamlData[]>): [string, YamlData][] {
  const entries: [string, YamlData | undefined][] = mapping instanceof Map ? [...mapping] : Object.entries(mapping);
  return entries.filter((entry): entry is [string, YamlData] => entry[1] !== undefined);
}

function emitNumber(value: number): string {
  if (Number.isNaN(value)) return '.nan';
  if (!Number.isFinite(value)) return value > 0 ? '.inf' : '-.inf';
  // YAML 1.1 knows an exponent only after a decimal point.
  return String(value).replace(/^(-?\d+)e/, '$1.0e');
}

/** Control characters, YAML 1.1's extra line breaks, the byte-order mark, and what is not a character at all. */
const NEEDS_ESCAPE = /[\p{Cc}\p{Cs}\u2028\u2029\ufeff\ufffe\uffff]/gu;

/** What some reader takes for a null, a boolean, a merge key, a number or a date. */
const NOT_TEXT = anyOf(
  /^(|~|null|true|false|yes|no|y|n|on|off|<<|=|[-+]?\.(inf|nan))$/,
  /^[-+]?(0x[\da-f_]+|0o[0-7_]+|0b[-+]?[01_]+)$/,
  /^[-+]?_*(\d[\d_]*(\.[\d_]*)?|\.[\d_]*)(e[-+]?[\d_]+)?$/,
  /^[-+]?e[-+]?\d+$/,
  /^[-+]?\d[\d_]*(:[0-5]?\d)+(\.[\d_]*)?$/,
  /^\d{4}-\d\d?-\d\d?([Tt ]\s*\d\d?:.*)?$/,
);

function anyOf(...patterns: RegExp[]): RegExp {
  return new RegExp(patterns.map(({ source }) => source).join('|'), 'i');
}

const LOOKS_LIKE_SYNTAX = /^([ #,[\]{}&*!|>'"%@`]|[-?:]( |$)|---|\.\.\.)|:( |$)| #| $/;

function inlineText(text: string): string {
  if (text.search(NEEDS_ESCAPE) >= 0 || NOT_TEXT.test(text)) {
    const unicodeEscape = (character: string) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
    return JSON.stringify(text).replace(NEEDS_ESCAPE, unicodeEscape);
  }
  return LOOKS_LIKE_SYNTAX.test(text) ? `'${text.replaceAll("'", "''")}'` : text;
}

/** Blank space at a line's end would not show in a block, and at the very start it would pass for indentation. */
function fitsBlock(text: string): boolean {
  return (
    text.includes('\n') &&
    !/^\s|[ \t]$/.test(text) &&
    !/[ \t]\n/.test(text) &&
    text.replace(/[\n\t]/g, '').search(NEEDS_ESCAPE) < 0
  );
}

function blockText(text: string, indent: string): string {
  const chomping = text.endsWith('\n\n') ? '+' : text.endsWith('\n') ? '' : '-';
  const lines = text.replace(/\n$/, '').split('\n');
  return [`|${chomping}`, ...lines.map((line) => line && indent + line)].join('\n');
}
