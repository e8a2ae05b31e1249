import { didYouMean } from '../../../base/text/nearest.ts';
import { type Bytes, fromBytes } from '../bytes.ts';
import { TemplateError } from '../template-error.ts';
import type { Token } from './lexer.ts';
import type { Command, Pipeline, Term } from './nodes.ts';
import { numberLiteral } from './numbers.ts';
import { characterLiteral, stringLiteral } from './strings.ts';
import { type Tokens, unexpected } from './tokens.ts';

/** The names that a pipeline may use. It adds the variables that it declares. */
export interface Names {
  readonly functions: ReadonlyMap<string, unknown>;
  readonly variables: Bytes[];
}

const KEYWORDS = new Set(['block', 'break', 'continue', 'define', 'else', 'end', 'if', 'range', 'template', 'with']);

export function parsePipeline(tokens: Tokens, names: Names, close: '}}' | ')' = '}}', inRange = false): Pipeline {
  const { offset } = tokens.peek();
  const { variables, assigns } = parseDeclaration(tokens, inRange);
  names.variables.push(...variables);
  const commands: Command[] = [];
  do {
    const command = parseCommand(tokens, names);
    if (commands.length > 0 && isLiteral(command.head)) {
      throw new TemplateError('only a function can follow "|"', command.head.offset);
    }
    commands.push(command);
  } while (tokens.accept('|') && tokens.peek().kind !== close);
  tokens.expect(close);
  return { offset, variables, assigns, commands };
}

function parseDeclaration(tokens: Tokens, inRange: boolean): Pick<Pipeline, 'variables' | 'assigns'> {
  const variables: Bytes[] = [];
  if (inRange && tokens.peek().kind === 'variable' && tokens.peek(1).kind === ',') {
    variables.push(tokens.next().text);
    tokens.next();
    if (tokens.peek().kind !== 'variable') throw unexpected(tokens.peek(), 'a second variable');
  }
  const operator = tokens.peek().kind === 'variable' ? tokens.peek(1).kind : undefined;
  if (operator === ':=' || operator === '=') {
    variables.push(tokens.next().text);
    tokens.next();
  }
  return { variables, assigns: operator === '=' };
}

function parseCommand(tokens: Tokens, names: Names): Command {
  const head = parseOperand(tokens, names);
  const args: Term[] = [];
  for (let token = tokens.peek(); !endsCommand(token); token = tokens.peek()) {
    if (!token.spaced) throw unexpected(token, 'a space');
    args.push(parseOperand(tokens, names));
  }
  return { head, args };
}

const endsCommand = ({ kind }: Token) => kind === '}}' || kind === '|' || kind === ')';
const isLiteral = ({ kind }: Term) => kind === 'constant' || kind === 'overflow' || kind === 'dot' || kind === 'nil';

function parseOperand(tokens: Tokens, names: Names): Term {
  let term = parseTerm(tokens, names);
  while (tokens.peek().kind === 'field' && !tokens.peek().spaced) {
    if (isLiteral(term)) throw unexpected(tokens.peek(), 'a space');
    term = { kind: 'field', offset: term.offset, of: term, name: tokens.next().text.slice(1) };
  }
  return term;
}

function parseTerm(tokens: Tokens, names: Names): Term {
  const token = tokens.next();
  const { text, offset } = token;
  switch (token.kind) {
    case 'field':
      return { kind: 'field', offset, of: { kind: 'dot', offset }, name: text.slice(1) };
    case '.':
      return { kind: 'dot', offset };
    case 'word':
      return parseWord(token, names);
    case 'variable':
      if (!names.variables.includes(text))
        throw new TemplateError(`variable ${fromBytes(text)} is not defined`, offset);
      return { kind: 'variable', offset, name: text };
    case 'string':
      return { kind: 'constant', offset, value: stringLiteral(token) };
    case 'character':
      return { kind: 'constant', offset, value: characterLiteral(token) };
    case 'number':
      return numberLiteral(token);
    case '(':
      return { kind: 'group', offset, pipeline: parsePipeline(tokens, names, ')') };
    default:
      throw unexpected(token, 'a value');
  }
}

function parseWord(token: Token, { functions }: Names): Term {
  const { text, offset } = token;
  if (functions.has(text)) return { kind: 'function', offset, name: text };
  if (text === 'true' || text === 'false') return { kind: 'constant', offset, value: text === 'true' };
  if (text === 'nil') return { kind: 'nil', offset };
  if (KEYWORDS.has(text)) throw unexpected(token, 'a value');
  throw new TemplateError(`function "${fromBytes(text)}" is not defined`, offset, didYouMean(text, functions.keys()));
}
