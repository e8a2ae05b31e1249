import Handlebars from 'handlebars';
import { fieldOf, type Note, type Reach, type Read, readWhole } from './reach.ts';

type Call = hbs.AST.MustacheStatement | hbs.AST.BlockStatement | hbs.AST.SubExpression;

interface Scope {
  /** Innermost last. */
  readonly contexts: readonly Reach[];
  /** Those of `as |name|`. */
  readonly names: ReadonlyMap<string, Reach>;
}

/** A section sees the names around it, so within `{{#with parameters}}` these need not be parameters. */
const ROOT_FIELD = /^(serviceId|name|parameters|targetPath|namespace|services)$/i;

/** The parameters that a Handlebars template reads, in every branch. */
export function handlebarsReads(text: string): Read[] {
  const reads: Read[] = [];
  const noteAt =
    ({ loc: { start } }: hbs.AST.Node): Note =>
    (read) =>
      void reads.push({ ...read, line: start.line, column: start.column + 1 });

  function visitProgram(program: hbs.AST.Program | undefined, scope: Scope): void {
    for (const node of program?.body ?? []) {
      if (node.type === 'MustacheStatement') readWhole(visitCall(node as Call, scope), noteAt(node));
      else if (node.type === 'BlockStatement') visitBlock(node as hbs.AST.BlockStatement, scope);
      // What a partial reads depends on where it is called.
      else if (/Partial|Decorator/.test(node.type)) readWhole('root', noteAt(node));
    }
  }

  function visitBlock(block: hbs.AST.BlockStatement, scope: Scope): void {
    const [argument] = block.params;
    const helper = argument && block.path.original;
    const value = visitExpression(argument ?? block.path, scope);
    if (helper === 'each' && value !== 'peers') readWhole(value, noteAt(block));
    const context = helper === 'each' && value !== 'peers' ? 'other' : value;
    const [name] = block.program?.blockParams ?? [];
    const inner = {
      contexts: [...scope.contexts, context],
      names: name ? new Map(scope.names).set(name, context) : scope.names,
    };
    visitProgram(block.program, helper === 'if' || helper === 'unless' ? scope : inner);
    visitProgram(block.inverse, scope);
  }

  function visitCall({ path, params }: Call, scope: Scope): Reach {
    if (params.length === 0) return visitExpression(path, scope);
    const [[owner = 'other'], [, key]] = [params.map((each) => visitExpression(each, scope)), params];
    if (!('original' in path) || path.original !== 'lookup' || !key) return 'other';
    if (key.type === 'StringLiteral') return fieldOf(owner, (key as hbs.AST.StringLiteral).value, noteAt(key));
    if (owner === 'peers') return 'peers';
    readWhole(owner, noteAt(key));
    return 'other';
  }

  function visitExpression(node: hbs.AST.Node, scope: Scope): Reach {
    if (node.type === 'SubExpression') return visitCall(node as Call, scope);
    if (node.type !== 'PathExpression') return 'other';
    const { parts, depth, data } = node as hbs.AST.PathExpression;
    const [first = '', ...rest] = parts;
    const follow = (start: Reach, names: readonly string[]) =>
      names.reduce<Reach>((owner, name) => fieldOf(owner, name, noteAt(node)), start);
    if (data) return first === 'root' ? follow('root', rest) : 'other';
    const named = scope.names.get(first);
    if (named) return follow(named, rest);
    const contexts = scope.contexts.slice(0, scope.contexts.length - depth);
    if (parts.length === 0) return contexts.at(-1) ?? 'other';
    const context = contexts.findLast((each) => each !== 'other') ?? 'root';
    if (context !== 'parameters' || !ROOT_FIELD.test(first)) return follow(context, parts);
    noteAt(node)({ name: first, isOwn: false });
    return follow('root', parts);
  }

  visitProgram(Handlebars.parse(text), { contexts: ['root'], names: new Map() });
  return reads;
}
