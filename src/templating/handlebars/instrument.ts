import Handlebars from 'handlebars';

/** Lines start at 1 and columns at 0, as in Handlebars. */
export interface Position {
  readonly line: number;
  readonly column: number;
}

type Call = hbs.AST.MustacheStatement | hbs.AST.BlockStatement | hbs.AST.SubExpression;

export const PRINT_HELPER = 'stowage-print';
export const METER_HELPER = 'stowage-meter';
const ARGUMENT_COUNTS = new Map(Object.entries({ if: 1, unless: 1, each: 1, with: 1, lookup: 2, eq: 2 }));

/**
 * Sends each printed value through PRINT_HELPER with its key and position, and checks calls to helpers.
 * At run time Handlebars knows no positions, and without escaping it would add adjacent numbers up.
 */
export function instrument(program: hbs.AST.Program, fail: (message: string, position: Position) => never): void {
  const checkCall = (call: Call) => {
    const name = nameOf(call);
    // With no arguments a name is a key, unless it opens one of the built-in blocks.
    if (!hasArguments(call) && !(call.type === 'BlockStatement' && ARGUMENT_COUNTS.has(name))) return;
    const count = ARGUMENT_COUNTS.get(name);
    if (count === undefined) fail(`helper "${name}" is not defined`, call.loc.start);
    if (call.params.length !== count) fail(`wrong number of arguments for "${name}"`, call.loc.start);
  };

  class Instrumenter extends Handlebars.Visitor {
    override BlockStatement(block: hbs.AST.BlockStatement): void {
      checkCall(block);
      super.BlockStatement(block);
    }

    override SubExpression(call: hbs.AST.SubExpression): void {
      checkCall(call);
      super.SubExpression(call);
    }

    override MustacheStatement(mustache: hbs.AST.MustacheStatement): void {
      checkCall(mustache);
      super.MustacheStatement(mustache);
      Object.assign(mustache, printCall(mustache));
    }
  }
  new Instrumenter().accept(program);
}

/** Starts each block and partial with a call to METER_HELPER, which is told its size and position every time it runs. */
export function meter(root: hbs.AST.Program): void {
  class Meter extends Handlebars.Visitor {
    override Program(program: hbs.AST.Program): void {
      super.Program(program);
      // Handlebars expects the `if` of an `else if` to be all that is in its program.
      if (Reflect.get(program, 'chained')) return;
      const loc = program.loc ?? root.loc;
      const { path, literal } = nodesAt(loc);
      const characters = program.body.reduce((sum, node) => sum + ('value' in node ? String(node.value).length : 0), 0);
      const numbers = [program.body.length + 1, characters, loc.start.line, loc.start.column];
      const params = numbers.map((number) => literal('NumberLiteral', number));
      const call = { type: 'MustacheStatement', path: path(METER_HELPER), params, escaped: false, strip: {}, loc };
      program.body.unshift(call);
    }
  }
  if (root.body.length > 0) new Meter().accept(root);
}

function nodesAt(loc: hbs.AST.SourceLocation) {
  const path = (name: string) => ({
    type: 'PathExpression',
    data: false,
    depth: 0,
    parts: [name],
    original: name,
    loc,
  });
  const literal = (type: string, value: string | number) => ({ type, value, original: value, loc });
  return { path, literal };
}

function printCall(mustache: hbs.AST.MustacheStatement) {
  const { loc } = mustache;
  const { path, literal } = nodesAt(loc);
  const key = hasArguments(mustache) ? '' : nameOf(mustache);
  const lookup = mustache.path.type === 'PathExpression' ? mustache.path : path(key);
  return {
    path: path(PRINT_HELPER),
    hash: undefined,
    params: [
      hasArguments(mustache) ? { ...mustache, type: 'SubExpression' } : lookup,
      literal('StringLiteral', key),
      literal('NumberLiteral', loc.start.line),
      literal('NumberLiteral', loc.start.column),
    ],
  };
}

const hasArguments = (call: Call) => call.params.length > 0 || call.hash !== undefined;
const nameOf = ({ path }: Call) => ('original' in path ? String(path.original) : '');
