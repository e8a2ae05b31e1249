import { type Bytes, fromBytes, runeAt } from '../bytes.ts';
import { TemplateError } from '../template-error.ts';

type Punctuation = '(' | ')' | '|' | ',' | '=' | ':=' | '.';
type Atom = 'word' | 'field' | 'variable' | 'number' | 'string' | 'character';

export interface Token {
  readonly kind: 'text' | '{{' | '}}' | 'end of file' | Punctuation | Atom;
  readonly text: Bytes;
  readonly offset: number;
  /** Whether white space comes before it, which tells `.a .b` from `.a.b`. */
  readonly spaced: boolean;
}

const PUNCTUATION: readonly Punctuation[] = ['(', ')', '|', ',', '=', ':=', '.'];
const UNSIGNED =
  /(?:0[xX][\da-fA-F_]*(?:\.[\da-fA-F_]*)?(?:[pP][+-]?[\d_]*)?|0[oObB][\d_]*|[\d_]*(?:\.[\d_]*)?(?:[eE][+-]?[\d_]*)?)i?/;
const NUMBER = new RegExp(`[+-]?${UNSIGNED.source}(?:[+-]${UNSIGNED.source})?`, 'y');
const QUOTED = /"(?:[^"\\\n]|\\[^\n])*"|'(?:[^'\\\n]|\\[^\n])*'|`[^`]*`/y;

const isSpace = (character?: string) =>
  character === ' ' || character === '\n' || character === '\t' || character === '\r';
const isDigit = (character = '') => character >= '0' && character <= '9';

/** Splits a template into text and the tokens of its actions. Comments and trimmed white space are dropped. */
export function tokenize(source: Bytes): Token[] {
  const tokens: Token[] = [];
  let at = 0;
  while (at < source.length) {
    const open = source.indexOf('{{', at);
    const trims = open >= 0 && source[open + 2] === '-' && isSpace(source[open + 3]);
    let end = open < 0 ? source.length : open;
    while (trims && end > at && isSpace(source[end - 1])) end--;
    if (end > at) tokens.push({ kind: 'text', text: source.slice(at, end), offset: at, spaced: false });
    if (open < 0) break;
    const inside = open + (trims ? 4 : 2);
    at = source.startsWith('/*', inside) ? skipComment(source, inside) : readAction(source, open, inside, tokens);
  }
  return tokens;
}

/** Where the text resumes, if an action closes at this offset. */
function afterClose(source: Bytes, at: number): number | undefined {
  if (source.startsWith('}}', at)) return at + 2;
  if (!isSpace(source[at]) || !source.startsWith('-}}', at + 1)) return undefined;
  let end = at + 4;
  while (isSpace(source[end])) end++;
  return end;
}

function skipComment(source: Bytes, start: number): number {
  const end = source.indexOf('*/', start + 2);
  if (end < 0) throw new TemplateError('unclosed comment', start);
  const resume = afterClose(source, end + 2);
  if (resume === undefined) throw new TemplateError('a comment must end right before "}}"', end);
  return resume;
}

function readAction(source: Bytes, open: number, inside: number, tokens: Token[]): number {
  tokens.push({ kind: '{{', text: '{{', offset: open, spaced: false });
  for (let at = inside; at < source.length; ) {
    const resume = afterClose(source, at);
    if (resume !== undefined) {
      tokens.push({ kind: '}}', text: '}}', offset: at, spaced: false });
      return resume;
    }
    if (isSpace(source[at])) {
      at++;
    } else {
      const [kind, end] = readToken(source, at);
      tokens.push({ kind, text: source.slice(at, end), offset: at, spaced: isSpace(source[at - 1]) });
      at = end;
    }
  }
  throw new TemplateError('unclosed action', open);
}

function readToken(source: Bytes, at: number): [Token['kind'], number] {
  const first = source.charAt(at);
  if (first === '"' || first === '`' || first === "'") {
    QUOTED.lastIndex = at;
    if (!QUOTED.test(source)) throw new TemplateError('unclosed quotation', at);
    return [first === "'" ? 'character' : 'string', QUOTED.lastIndex];
  }
  if (first === '+' || first === '-' || isDigit(first === '.' ? source[at + 1] : first)) {
    NUMBER.lastIndex = at;
    NUMBER.test(source);
    if (nameEnd(source, NUMBER.lastIndex) > NUMBER.lastIndex) throw new TemplateError('invalid number', at);
    return ['number', NUMBER.lastIndex];
  }
  const end = nameEnd(source, first === '.' || first === '$' ? at + 1 : at);
  if (end > at) {
    if (end < source.length && !' \t\r\n.,|:()}'.includes(source.charAt(end))) throw badCharacter(source, end);
    if (first === '.') return [end > at + 1 ? 'field' : '.', end];
    return [first === '$' ? 'variable' : 'word', end];
  }
  const mark = PUNCTUATION.find((candidate) => source.startsWith(candidate, at));
  if (!mark) throw badCharacter(source, at);
  return [mark, at + mark.length];
}

function nameEnd(source: Bytes, start: number): number {
  for (let at = start; ; ) {
    const code = source.charCodeAt(at);
    if ((code >= 97 && code <= 122) || (code >= 65 && code <= 90) || (code >= 48 && code <= 57) || code === 95) {
      at++;
      continue;
    }
    const bytes = code >= 0x80 ? runeAt(source, at).bytes : '';
    if (!bytes || !/[\p{L}\p{Nd}]/u.test(fromBytes(bytes))) return at;
    at += bytes.length;
  }
}

function badCharacter(source: Bytes, at: number): TemplateError {
  const character = fromBytes(runeAt(source, at).bytes);
  const hint = character === '-' ? 'Write a key that has a dash as in: index .Parameters "my-key".' : undefined;
  return new TemplateError(`unexpected character ${JSON.stringify(character)} in an action`, at, hint);
}
