import { sha256 } from '../../../base/digest.ts';
import type { JsonValue } from '../../../base/json/value.ts';
import type { KeyPath } from '../../model.ts';
import type { Scalar, Shape } from './shape.ts';
import { apply, constant, isConstant, join, type Term, type Values } from './term.ts';

/** The term that gives a text or a number. It is constant where that holds no marker. */
export type TermOf = (value: string | number) => Term;

const toBase64 = (text: string) => Buffer.from(text).toString('base64');
const escapeRegExp = (text: string) => text.replace(/[^\w]/g, '\\$&');

/** Recognises what the forms give for the markers, also inside longer text, and the digests of such text. */
export function recogniser(forms: readonly Term[], markers: Values, digested: readonly string[] = []): TermOf {
  // Of two forms that give the same text, the earlier is the simpler.
  const known = new Map(forms.toReversed().map((form) => [form.evaluate(markers), form]));
  const pattern = patternOf(known.keys());
  const termOf: TermOf = (value) => {
    if (typeof value === 'number') return known.get(String(value)) ?? constant(String(value));
    const parts = value.split(pattern);
    if (parts.length === 1) return constant(value);
    return join(parts.filter(Boolean).map((part) => known.get(part) ?? constant(part)));
  };
  const variable = digested.map(termOf).filter((term) => !isConstant(term));
  const digests = variable.map((term) => apply('sha256sum', sha256, term));
  return digests.length > 0 ? recogniser([...forms, ...digests], markers) : termOf;
}

/** The longest text wins, and a number must not be a piece of a longer one or of a digest. */
function patternOf(texts: Iterable<string>): RegExp {
  const choices = [...texts]
    .sort((a, b) => b.length - a.length)
    .map((text) => (/^\d+$/.test(text) ? `(?<!\\d|[\\da-f]{6})${text}(?!\\d|[\\da-f]{6})` : escapeRegExp(text)));
  return new RegExp(`(${choices.join('|') || '(?!)'})`);
}

/** Puts a term wherever the objects hold a marker. `formulaAt` knows the fields that are more than a copy. */
export function generalise(
  objects: JsonValue,
  termOf: TermOf,
  formulaAt: (path: KeyPath, value: JsonValue) => Term | undefined,
): Shape {
  function textTerm(text: string): Term {
    const term = termOf(text);
    if (!isConstant(term) || text.length % 4 !== 0) return term;
    const decoded = Buffer.from(text, 'base64').toString();
    return toBase64(decoded) === text ? apply('b64enc', toBase64, termOf(decoded)) : term;
  }

  function scalar(value: string | number | boolean | null, formula?: Term): Scalar {
    if (value === null || typeof value === 'boolean') return { kind: 'literal', value };
    const term = formula ?? (typeof value === 'number' ? termOf(value) : textTerm(value));
    if (isConstant(term)) return { kind: 'literal', value };
    return { kind: typeof value === 'number' ? 'number' : 'text', term };
  }

  function shape(value: JsonValue, path: KeyPath): Shape {
    if (value === null || typeof value !== 'object') return scalar(value, formulaAt(path, value));
    if (Array.isArray(value)) return { kind: 'list', items: value.map((item, index) => shape(item, [...path, index])) };
    const entries = Object.entries(value).map(
      ([key, item]) => [key, { key: scalar(key), value: shape(item, [...path, key]) }] as const,
    );
    return { kind: 'map', entries: new Map(entries) };
  }

  return shape(objects, []);
}
