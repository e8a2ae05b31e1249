import { Overrun } from '../budget.ts';
import { type Bytes, fromBytes } from './bytes.ts';
import { evaluatePipeline, findVariable, type Runtime, type Scope } from './evaluate.ts';
import { display } from './fmt/value.ts';
import type { Body, Control, Statement, TemplateCall } from './syntax/nodes.ts';
import { TemplateError } from './template-error.ts';
import { integerOf, isKind, isTrue, sortedEntries, typeName, type Value } from './values.ts';

type Jump = 'break' | 'continue' | undefined;

const MAX_CALL_DEPTH = 1000;

export function execute(templates: ReadonlyMap<Bytes, Body>, name: Bytes, data: Value, runtime: Runtime): Bytes {
  let output = '';
  let depth = 0;
  let offset: number | undefined;
  const { budget } = runtime;

  function print(text: Bytes): void {
    budget.make(text.length);
    output += text;
  }

  function runTemplate(body: Body, dot: Value): void {
    runBody(body, { ...runtime, dot, variables: [{ name: '$', value: dot }] });
  }

  function runBody(body: Body, scope: Scope): Jump {
    for (const statement of body) {
      const jump = runStatement(statement, scope);
      if (jump) return jump;
    }
    return undefined;
  }

  function runStatement(statement: Statement, scope: Scope): Jump {
    budget.step(1 + (scope.variables.length >> 4));
    if ('pipeline' in statement) offset = statement.pipeline?.offset ?? offset;
    switch (statement.kind) {
      case 'text':
        print(statement.text);
        return undefined;
      case 'action': {
        const value = evaluatePipeline(statement.pipeline, scope);
        if (statement.pipeline.variables.length === 0) print(display(value));
        return undefined;
      }
      case 'template':
        runCall(statement, scope);
        return undefined;
      case 'break':
      case 'continue':
        return statement.kind;
      default:
        return runControl(statement, { ...scope, variables: [...scope.variables] });
    }
  }

  function runCall({ name, pipeline, offset }: TemplateCall, scope: Scope): void {
    const body = templates.get(name);
    if (!body) throw new TemplateError(`template "${fromBytes(name)}" is not defined`, offset);
    if (++depth > MAX_CALL_DEPTH)
      throw new TemplateError(`templates call each other over ${MAX_CALL_DEPTH} deep`, offset);
    runTemplate(body, pipeline && evaluatePipeline(pipeline, scope));
    depth--;
  }

  function runControl(control: Control, scope: Scope): Jump {
    const value = evaluatePipeline(control.pipeline, scope);
    if (control.kind === 'range') return runRange(control, value, scope);
    if (!isTrue(value)) return runBody(control.otherwise, scope);
    return runBody(control.body, control.kind === 'with' ? { ...scope, dot: value } : scope);
  }

  function runRange({ pipeline, body, otherwise }: Control, value: Value, scope: Scope): Jump {
    const { variables, offset } = pipeline;
    if (variables.length > 1 && integerOf(value) !== undefined) {
      throw new TemplateError('a range over an integer takes only one variable', offset);
    }
    const outerCount = scope.variables.length;
    let empty = true;
    if (isKind(value, 'map')) budget.step(value.entries.size);
    for (const [key, element] of elementsOf(value, offset)) {
      empty = false;
      budget.step();
      variables.forEach((name, index) => {
        findVariable(name, offset, scope).value = index === variables.length - 1 ? element : key;
      });
      if (runBody(body, { ...scope, dot: element }) === 'break') break;
      scope.variables.length = outerCount;
    }
    // In Go, a `break` in the `else` part ends this range, though a `continue` there reaches the one around it.
    return empty && runBody(otherwise, scope) === 'continue' ? 'continue' : undefined;
  }

  try {
    runTemplate(templates.get(name) ?? [], data ?? undefined);
  } catch (error) {
    throw error instanceof Overrun ? new TemplateError(error.message, offset, error.hint) : error;
  }
  return output;
}

function* elementsOf(value: Value, offset: number): Iterable<[key: Value, element: Value]> {
  const count = integerOf(value);
  if (count !== undefined) {
    for (let index = 0n; index < count; index++) {
      yield [index, isKind(value, 'byte') ? { ...value, value: index } : index];
    }
  } else if (isKind(value, 'slice')) {
    for (const [index, item] of value.items.entries()) yield [BigInt(index), item];
  } else if (isKind(value, 'map')) {
    yield* sortedEntries(value);
  } else if (value !== undefined) {
    throw new TemplateError(`cannot range over type ${typeName(value)}`, offset);
  }
}
