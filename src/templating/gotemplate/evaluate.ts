import { didYouMean } from '../../base/text/nearest.ts';
import type { TemplateBudget } from '../budget.ts';
import { type Bytes, fromBytes } from './bytes.ts';
import { runWithin } from './cost.ts';
import type { Definition } from './functions/definition.ts';
import type { Command, Pipeline, Term } from './syntax/nodes.ts';
import { TemplateError } from './template-error.ts';
import { isKind, isTrue, typeName, type Value } from './values.ts';

export interface Variable {
  readonly name: Bytes;
  value: Value;
}

/** What stays the same for a whole run. */
export interface Runtime {
  readonly functions: ReadonlyMap<string, Definition>;
  readonly budget: TemplateBudget;
  /** Hears of a key that is not there. If it returns, the lookup has no value. */
  readonly onMissing: (fault: TemplateError) => void;
}

export interface Scope extends Runtime {
  readonly dot: Value;
  /** Innermost last. */
  readonly variables: Variable[];
}

type TermOf<Kind> = Term & { readonly kind: Kind };

const NOT_PIPED: readonly Value[] = [];
const IGNORE = () => {};

export function evaluatePipeline(pipeline: Pipeline, scope: Scope): Value {
  const { commands } = pipeline;
  let piped = NOT_PIPED;
  for (const [index, command] of commands.entries()) {
    const guarded = expectsMissing(command, scope) || expectsMissing(commands[index + 1], scope);
    piped = [evaluateCommand(command, piped, guarded ? { ...scope, onMissing: IGNORE } : scope) ?? undefined];
  }
  const [value] = piped;
  for (const name of pipeline.variables) {
    if (pipeline.assigns) findVariable(name, pipeline.offset, scope).value = value;
    else scope.variables.push({ name, value });
  }
  return value;
}

export function findVariable(name: Bytes, offset: number, { variables, budget }: Scope): Variable {
  budget.step(variables.length >> 4);
  const variable = variables.findLast((candidate) => candidate.name === name);
  if (!variable) throw new TemplateError(`variable ${fromBytes(name)} is not defined`, offset);
  return variable;
}

function expectsMissing(command: Command | undefined, { functions }: Scope): boolean {
  return command?.head.kind === 'function' && functions.get(command.head.name)?.expectsMissing === true;
}

function evaluateCommand({ head, args }: Command, piped: readonly Value[], scope: Scope): Value {
  if (head.kind === 'function') return call(head, args, piped, scope);
  if (head.kind === 'nil') throw new TemplateError('nil is not a command', head.offset);
  const hasArguments = args.length + piped.length > 0;
  if (head.kind === 'field') return lookUp(head, scope, hasArguments);
  if (hasArguments) throw notCallable(head);
  return evaluate(head, scope);
}

const notCallable = ({ offset }: Term) => new TemplateError('only a function can take arguments', offset);

function evaluate(term: Term, scope: Scope): Value {
  scope.budget.step();
  switch (term.kind) {
    case 'constant':
      return term.value;
    case 'overflow':
      throw new TemplateError('the number is too large for an int', term.offset);
    case 'dot':
      return scope.dot;
    case 'nil':
      return undefined;
    case 'variable':
      return findVariable(term.name, term.offset, scope).value;
    case 'function':
      return call(term, [], NOT_PIPED, scope);
    case 'field':
      return lookUp(term, scope, false);
    case 'group':
      return evaluatePipeline(term.pipeline, scope);
  }
}

function lookUp(field: TermOf<'field'>, scope: Scope, hasArguments: boolean): Value {
  const owner = evaluate(field.of, scope);
  if (owner === undefined) {
    // A missing owner that is itself a field has been reported already.
    if (field.of.kind !== 'field') scope.onMissing(new TemplateError(`"${pathOf(field)}" is not set`, field.offset));
    return undefined;
  }
  if (!isKind(owner, 'map') && !isKind(owner, 'struct')) {
    throw new TemplateError(`cannot read field "${fromBytes(field.name)}" of type ${typeName(owner)}`, field.offset);
  }
  if (hasArguments) throw notCallable(field);
  const value = owner.entries.get(field.name);
  if (value !== undefined) return value;

  if (owner.kind === 'map' && scope.onMissing === IGNORE) return undefined;

  const name = fromBytes(field.name);
  const keys = [...owner.entries.keys()].map(fromBytes);
  // An error and its suggestion cost far more than a step.
  scope.budget.step(20 + keys.length);
  const hint = didYouMean(name, keys);
  if (owner.kind === 'struct') {
    throw new TemplateError(`there is no field "${name}", only ${keys.join(', ')}`, field.offset, hint);
  }
  scope.onMissing(new TemplateError(`"${pathOf(field)}" is not set`, field.offset, hint));
  return undefined;
}

function pathOf(term: Term): string {
  if (term.kind === 'field') return `${pathOf(term.of)}.${fromBytes(term.name)}`;
  return term.kind === 'variable' ? fromBytes(term.name) : '';
}

function call(callee: TermOf<'function'>, args: readonly Term[], piped: readonly Value[], scope: Scope): Value {
  const { name, offset } = callee;
  const definition = scope.functions.get(name);
  if (!definition) throw new TemplateError(`function "${name}" is not defined`, offset);
  const { least, most = least, stopsAt } = definition;
  const count = args.length + piped.length;
  if (count < least || count > most) {
    const wanted = least === most ? least : count < least ? `at least ${least}` : `at most ${most}`;
    throw new TemplateError(`wrong number of arguments for ${name}: expected ${wanted}, got ${count}`, offset);
  }
  const values: Value[] = [];
  for (const arg of args) {
    const value = evaluate(arg, scope);
    if (stopsAt !== undefined && isTrue(value) === stopsAt) return value;
    values.push(value);
  }
  try {
    return runWithin(scope.budget, definition, [...values, ...piped]);
  } catch (error) {
    throw error instanceof TemplateError ? new TemplateError(`${name}: ${error.message}`, offset, error.hint) : error;
  }
}
