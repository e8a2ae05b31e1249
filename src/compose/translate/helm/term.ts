/** The text of each input, by name. */
export type Values = ReadonlyMap<string, string>;

/** A computation, written twice: for Helm to run, and for us to check against the translation. */
export interface Term<Result = string> {
  /** One operand of a Go template. */
  readonly go: string;
  /** The names of the inputs that it reads. */
  readonly inputs: readonly string[];
  evaluate(values: Values): Result;
}

export const goString = (text: string): string =>
  JSON.stringify(text.replace(/\p{Cs}/gu, '\ufffd')).replaceAll('\ufeff', '\\ufeff');

/** Nearly every text of a project becomes one, and few are ever written out. */
class Constant implements Term {
  readonly inputs = [];
  readonly text: string;

  constructor(text: string) {
    this.text = text;
  }

  get go(): string {
    return goString(this.text);
  }

  evaluate(): string {
    return this.text;
  }
}

export const constant = (text: string): Term => new Constant(text);

export const isConstant = ({ inputs }: Term<unknown>) => inputs.length === 0;

/** `name` is a Go function, perhaps with its first arguments, and `compute` does the same. */
export function call<Operand, Result>(
  name: string,
  operands: readonly Term<Operand>[],
  compute: (...results: Operand[]) => Result,
): Term<Result> {
  return {
    go: `(${name} ${operands.map(({ go }) => go).join(' ')})`,
    inputs: [...new Set(operands.flatMap(({ inputs }) => inputs))],
    evaluate: (values) => compute(...operands.map((operand) => operand.evaluate(values))),
  };
}

export const apply = (name: string, compute: (text: string) => string | number, operand: Term): Term =>
  call(name, [operand], (text) => String(compute(text)));

export function join(terms: readonly Term[]): Term {
  const [only, second] = terms;
  return only && !second ? only : call('print', terms, (...texts) => texts.join(''));
}

export const listOf = (terms: readonly Term[]) => call('list', terms, (...texts) => texts);

/** The term where it needs no parentheses: at the start of a pipeline. */
export const pipeline = ({ go }: Term<unknown>): string => (go.startsWith('(') ? go.slice(1, -1) : go);

/** The call of a named template. Names are shared by all the charts of a release, so they start with the chart's. */
export const include = (chart: string, name: string): string => `include ${goString(`${chart}.${name}`)}`;
