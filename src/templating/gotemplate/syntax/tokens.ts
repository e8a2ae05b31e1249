import { type Bytes, fromBytes } from '../bytes.ts';
import { TemplateError } from '../template-error.ts';
import { type Token, tokenize } from './lexer.ts';

/** A cursor over a template's tokens. */
export class Tokens {
  readonly #tokens: readonly Token[];
  readonly #end: Token;
  #index = 0;

  constructor(source: Bytes) {
    this.#tokens = tokenize(source);
    this.#end = { kind: 'end of file', text: '', offset: source.length, spaced: false };
  }

  peek(ahead = 0): Token {
    return this.#tokens[this.#index + ahead] ?? this.#end;
  }

  next(): Token {
    return this.#tokens[this.#index++] ?? this.#end;
  }

  accept(kind: Token['kind']): boolean {
    const found = this.peek().kind === kind;
    if (found) this.#index++;
    return found;
  }

  expect(kind: Token['kind']): Token {
    const token = this.next();
    if (token.kind !== kind) throw unexpected(token, kind === 'string' ? 'a quoted name' : `"${kind}"`);
    return token;
  }
}

export function unexpected(token: Token, expected: string): TemplateError {
  const found = token.kind === 'string' ? 'a string' : `"${fromBytes(token.text)}"`;
  return new TemplateError(`expected ${expected}, got ${found}`, token.offset);
}
