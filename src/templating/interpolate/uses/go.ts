import { type Bytes, fromBytes } from '../../gotemplate/bytes.ts';
import { FUNCTIONS } from '../../gotemplate/functions/index.ts';
import type { Body, Command, Pipeline, Term } from '../../gotemplate/syntax/nodes.ts';
import { parse } from '../../gotemplate/syntax/parser.ts';
import { fieldOf, type Note, type Reach, type Read, readWhole } from './reach.ts';

interface Scope {
  readonly dot: Reach;
  readonly variables: Map<Bytes, { reach: Reach }>;
}

/** These give one of their arguments, or only test them. Any other function may read all of an argument. */
const CHOOSING = ['and', 'or', 'default', 'coalesce', 'ternary', 'slice'];
const TESTING = ['not', 'empty', 'len'];

/** The parameters that a Go template reads, in every branch. */
export function goReads(name: Bytes, text: Bytes): Read[] {
  const templates = parse(name, text, FUNCTIONS);
  const reads: Read[] = [];
  const entered = new Set<string>();
  const noteAt =
    (offset: number): Note =>
    (read) => {
      const lines = text.slice(0, offset).split('\n');
      reads.push({ ...read, line: lines.length, column: [...fromBytes(lines.at(-1) ?? '')].length + 1 });
    };

  function enter(template: Bytes, dot: Reach): void {
    if (entered.has(`${dot} ${template}`)) return;
    entered.add(`${dot} ${template}`);
    visitBody(templates.get(template) ?? [], { dot, variables: new Map([['$', { reach: dot }]]) });
  }

  function visitBody(body: Body, outer: Scope): void {
    for (const statement of body) {
      if (!('pipeline' in statement)) continue;
      const scope = 'body' in statement ? { ...outer, variables: new Map(outer.variables) } : outer;
      const value = statement.pipeline ? visitPipeline(statement.pipeline, scope) : 'other';
      if (statement.kind === 'template') enter(statement.name, value);
      else if (statement.kind === 'action') {
        if (statement.pipeline.variables.length === 0) readWhole(value, noteAt(statement.pipeline.offset));
      } else {
        let dot = statement.kind === 'with' ? value : scope.dot;
        if (statement.kind === 'range') {
          dot = value === 'peers' ? 'peers' : 'other';
          if (value !== 'peers') readWhole(value, noteAt(statement.pipeline.offset));
          for (const variable of statement.pipeline.variables) scope.variables.set(variable, { reach: 'other' });
        }
        visitBody(statement.body, { ...scope, dot });
        visitBody(statement.otherwise, scope);
      }
    }
  }

  function visitPipeline({ commands, variables, assigns }: Pipeline, scope: Scope): Reach {
    let piped: Reach[] = [];
    for (const command of commands) piped = [visitCommand(command, piped, scope)];
    const [reach = 'other'] = piped;
    for (const name of variables) {
      const variable = assigns && scope.variables.get(name);
      if (!variable) scope.variables.set(name, { reach });
      else if (reach !== 'other') variable.reach = reach;
    }
    return reach;
  }

  function visitCommand({ head, args }: Command, piped: readonly Reach[], scope: Scope): Reach {
    if (head.kind !== 'function') return visitTerm(head, scope);
    const values = [...args.map((arg) => visitTerm(arg, scope)), ...piped];
    if (CHOOSING.includes(head.name)) return values.find((value) => value !== 'other') ?? 'other';
    if (TESTING.includes(head.name)) return 'other';
    const [[owner = 'other'], [, key]] = [values, args];
    if (head.name === 'index' && owner === 'peers') return 'peers';
    if (['index', 'hasKey'].includes(head.name) && key?.kind === 'constant' && typeof key.value === 'string') {
      return fieldOf(owner, fromBytes(key.value), noteAt(key.offset));
    }
    for (const value of values) readWhole(value, noteAt(head.offset));
    return 'other';
  }

  function visitTerm(term: Term, scope: Scope): Reach {
    switch (term.kind) {
      case 'dot':
        return scope.dot;
      case 'variable':
        return scope.variables.get(term.name)?.reach ?? 'other';
      case 'group':
        return visitPipeline(term.pipeline, scope);
      case 'field':
        return fieldOf(visitTerm(term.of, scope), fromBytes(term.name), noteAt(term.offset));
      default:
        return 'other';
    }
  }

  enter(name, 'root');
  return reads;
}
