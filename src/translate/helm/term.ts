/** The text of each input, by name. */
export type Values = ReadonlyMap<string, string>;

/** A computation, written twice: for Helm to run, and for us to check against the translation. */
export interface Term {
  /** One operand of a Go template. */
  readonly go: string;
  evaluate(values: Values): string;
}

export const goString = (text: string): string =>
  JSON.stringify(text.replace(/\p{Cs}/gu, '\ufffd')).replaceAll('\ufeff', '\\ufeff');

export const constant = (text: string): Term => ({ go: goString(text), evaluate: () => text });

/** `call` is a Go function with all its arguments but the last, and `compute` does the same. */
export const apply = (call: string, compute: (text: string) => string | number, argument: Term): Term => ({
  go: `(${call} ${argument.go})`,
  evaluate: (values) => String(compute(argument.evaluate(values))),
});

export function join(terms: readonly Term[]): Term {
  const [only, second] = terms;
  if (only && !second) return only;
  return {
    go: `(print ${terms.map(({ go }) => go).join(' ')})`,
    evaluate: (values) => terms.map((term) => term.evaluate(values)).join(''),
  };
}

/** The term where it needs no parentheses: at the start of a pipeline. */
export const pipeline = ({ go }: Pick<Term, 'go'>): string => (go.startsWith('(') ? go.slice(1, -1) : go);

/** The call of a named template. Names are shared by all the charts of a release, so they start with the chart's. */
export const include = (chart: string, name: string): string => `include ${goString(`${chart}.${name}`)}`;
