import { type Bytes, fromBytes, trimSpace } from '../bytes.ts';
import { TemplateError } from '../template-error.ts';
import type { Token } from './lexer.ts';
import type { Body, Control, Statement, TemplateCall } from './nodes.ts';
import { type Names, parsePipeline } from './pipeline.ts';
import { stringLiteral } from './strings.ts';
import { Tokens } from './tokens.ts';

interface Scope extends Names {
  readonly inLoop: boolean;
  readonly topLevel: boolean;
}

/** The templates that a source defines, by name. The source's own body has the name given here. */
export function parse(name: Bytes, source: Bytes, functions: Names['functions']): ReadonlyMap<Bytes, Body> {
  return new Parser(source).parseFile(name, functions);
}

class Parser {
  readonly #tokens: Tokens;
  readonly #templates = new Map<Bytes, Body>();

  constructor(source: Bytes) {
    this.#tokens = new Tokens(source);
  }

  parseFile(name: Bytes, functions: Names['functions']): ReadonlyMap<Bytes, Body> {
    const [body, stop] = this.#body({ functions, variables: ['$'], inLoop: false, topLevel: true });
    if (stop.kind !== 'end of file') throw new TemplateError(`unexpected {{${stop.text}}}`, stop.offset);
    this.#define(name, body, 0);
    return this.#templates;
  }

  /** Reads statements, and the `else`, `end` or end of file that stops them. */
  #body(scope: Scope): [Body, Token] {
    const body: Statement[] = [];
    for (;;) {
      const token = this.#tokens.next();
      if (token.kind === 'end of file') return [body, token];
      if (token.kind === 'text') {
        body.push({ kind: 'text', text: token.text });
        continue;
      }
      const { text } = this.#tokens.peek();
      if (text === 'else' || text === 'end') return [body, this.#tokens.next()];
      if (text === 'define' && scope.topLevel) this.#definition(scope);
      else body.push(this.#statement(scope));
    }
  }

  #statement(scope: Scope): Statement {
    const { text, offset } = this.#tokens.peek();
    switch (text) {
      case 'if':
      case 'with':
      case 'range':
        return this.#control(text, scope);
      case 'template':
      case 'block':
        return this.#call(scope);
      case 'break':
      case 'continue':
        if (!scope.inLoop) throw new TemplateError(`{{${text}}} is outside {{range}}`, offset);
        this.#tokens.next();
        this.#tokens.expect('}}');
        return { kind: text };
      default:
        return { kind: 'action', pipeline: parsePipeline(this.#tokens, scope) };
    }
  }

  #control(kind: Control['kind'], outer: Scope): Control {
    const opener = this.#tokens.next();
    const scope = { ...outer, variables: [...outer.variables], topLevel: false };
    const pipeline = parsePipeline(this.#tokens, scope, '}}', kind === 'range');
    const [body, stop] = this.#body({ ...scope, inLoop: scope.inLoop || kind === 'range' });
    if (stop.text !== 'else') {
      this.#end(opener, stop);
      return { kind, pipeline, body, otherwise: [] };
    }
    if (kind !== 'range' && this.#tokens.peek().text === kind) {
      return { kind, pipeline, body, otherwise: [this.#control(kind, scope)] };
    }
    this.#tokens.expect('}}');
    return { kind, pipeline, body, otherwise: this.#bodyToEnd(opener, scope) };
  }

  #call(scope: Scope): TemplateCall {
    const opener = this.#tokens.next();
    const name = stringLiteral(this.#tokens.expect('string'));
    const bare = opener.text === 'template' && this.#tokens.accept('}}');
    const pipeline = bare ? undefined : parsePipeline(this.#tokens, scope);
    if (opener.text === 'block') this.#namedBody(name, opener, scope);
    return { kind: 'template', offset: opener.offset, name, pipeline };
  }

  #definition(scope: Scope): void {
    const opener = this.#tokens.next();
    const name = stringLiteral(this.#tokens.expect('string'));
    this.#tokens.expect('}}');
    this.#namedBody(name, opener, scope);
  }

  #namedBody(name: Bytes, opener: Token, { functions }: Scope): void {
    const body = this.#bodyToEnd(opener, { functions, variables: ['$'], inLoop: false, topLevel: false });
    this.#define(name, body, opener.offset);
  }

  #bodyToEnd(opener: Token, scope: Scope): Body {
    const [body, stop] = this.#body(scope);
    this.#end(opener, stop);
    return body;
  }

  #end(opener: Token, stop: Token): void {
    if (stop.kind === 'end of file') throw new TemplateError(`{{${opener.text}}} has no {{end}}`, opener.offset);
    if (stop.text !== 'end') throw new TemplateError('expected {{end}}, got {{else}}', stop.offset);
    this.#tokens.expect('}}');
  }

  /** A blank definition gives way to another of the same name. */
  #define(name: Bytes, body: Body, offset: number): void {
    const earlier = this.#templates.get(name);
    if (!earlier || isBlank(earlier)) this.#templates.set(name, body);
    else if (!isBlank(body)) throw new TemplateError(`template "${fromBytes(name)}" is defined twice`, offset);
  }
}

const isBlank = (body: Body) => body.every((node) => node.kind === 'text' && trimSpace(node.text) === '');
