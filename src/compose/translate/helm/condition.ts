import { apply, call, constant, goString, listOf, type Term, type Values } from './term.ts';

export type Condition = Term<boolean>;

export const ALWAYS: Condition = { go: 'true', inputs: [], evaluate: () => true };
export const NEVER: Condition = { go: 'false', inputs: [], evaluate: () => false };

export const not = (condition: Condition): Condition => call('not', [condition], (met) => !met);
export const all = (...conditions: Condition[]): Condition => call('and', conditions, (...met) => met.every(Boolean));
export const any = (...conditions: Condition[]): Condition => call('or', conditions, (...met) => met.some(Boolean));

/** `met` where the test is met, and `unmet` elsewhere. */
export function depending(test: Condition, met: Condition, unmet: Condition): Condition {
  if (met.go === unmet.go) return met;
  if (met === ALWAYS) return unmet === NEVER ? test : any(test, unmet);
  if (unmet === ALWAYS) return met === NEVER ? not(test) : any(not(test), met);
  return any(all(test, met), all(not(test), unmet));
}

/** That a question has the answer that it has for these values. */
export const asFor = (values: Values, question: Condition): Condition =>
  question.evaluate(values) ? question : not(question);

export const isOneOf = (term: Term, texts: readonly string[]): Condition =>
  call('eq', [term, ...texts.map(constant)], (text, ...others) => others.includes(text));

/** The pattern must mean the same to Go and to JavaScript, so it has no `.`, no `\s` and no lookaround. */
export const matches = (term: Term, pattern: RegExp): Condition =>
  call(`regexMatch ${goString(pattern.source)}`, [term], (text) => pattern.test(text));

export const startsWith = (term: Term, start: Term): Condition =>
  call('hasPrefix', [start, term], (prefix, text) => text.startsWith(prefix));

export function isAtMost(low: Term | number, high: Term | number): Condition {
  const operands = [low, high].map((each) =>
    typeof each === 'number'
      ? { go: `${each}.0`, inputs: [], evaluate: () => each }
      : call('float64', [each], (text) => Number(text)),
  );
  return call('le', operands, (first, second) => first <= second);
}

export const hasAtMostBytes = (term: Term, most: number): Condition =>
  isAtMost(apply('len', Buffer.byteLength, term), most);

export function areDistinct(terms: readonly Term[]): Condition {
  const unique = call('uniq', [listOf(terms)], (list) => [...new Set(list)]);
  const count = call('len', [unique], (list) => list.length);
  return call(`eq ${terms.length}`, [count], (length) => length === terms.length);
}
