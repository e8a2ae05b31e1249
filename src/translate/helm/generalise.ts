import { sha256 } from '../../digest.ts';
import type { JsonValue } from '../../json/value.ts';
import type { Scalar, Shape } from './shape.ts';
import { apply, constant, join, type Term, type Values } from './term.ts';

/** What a translation gives. */
export interface Outcome {
  /** By a name that does not depend on their order. */
  readonly objects: JsonValue;
  /** The texts whose SHA-256 may be in the objects. */
  readonly digested: readonly string[];
}

const toBase64 = (text: string) => Buffer.from(text).toString('base64');
const escapeRegExp = (text: string) => text.replace(/[^\w]/g, '\\$&');

/** Puts a term wherever the objects hold what it gives for these values, which must be unmistakable. */
export function generalise({ objects, digested }: Outcome, terms: readonly Term[], values: Values): Shape {
  // Of two terms that give the same text, the earlier is the simpler.
  const known = new Map(terms.toReversed().map((term) => [term.evaluate(values), term]));
  let pattern = patternOf(known.keys());

  function termIn(text: string): Term | undefined {
    const parts = text.split(pattern);
    if (parts.length === 1) return undefined;
    return join(parts.filter(Boolean).map((part) => known.get(part) ?? constant(part)));
  }

  function encodedTermIn(text: string): Term | undefined {
    const decoded = Buffer.from(text, 'base64').toString();
    const term = toBase64(decoded) === text ? termIn(decoded) : undefined;
    return term && apply('b64enc', toBase64, term);
  }

  function scalar(value: string | number | boolean | null): Scalar {
    const number = typeof value === 'number' && known.get(String(value));
    if (number) return { kind: 'number', term: number };
    const term = typeof value === 'string' && (termIn(value) ?? encodedTermIn(value));
    return term ? { kind: 'text', term } : { kind: 'literal', value };
  }

  function shape(value: JsonValue): Shape {
    if (value === null || typeof value !== 'object') return scalar(value);
    if (Array.isArray(value)) return { kind: 'list', items: value.map(shape) };
    const entries = Object.entries(value).map(
      ([key, item]) => [key, { key: scalar(key), value: shape(item) }] as const,
    );
    return { kind: 'map', entries: new Map(entries) };
  }

  for (const text of digested) {
    const term = termIn(text);
    if (term) known.set(sha256(text), apply('sha256sum', sha256, term));
  }
  pattern = patternOf(known.keys());
  return shape(objects);
}

/** The longest text wins, and a number must not be a piece of a longer one or of a digest. */
function patternOf(texts: Iterable<string>): RegExp {
  const choices = [...texts]
    .sort((a, b) => b.length - a.length)
    .map((text) => (/^\d+$/.test(text) ? `(?<!\\d|[\\da-f]{6})${text}(?!\\d|[\\da-f]{6})` : escapeRegExp(text)));
  return new RegExp(`(${choices.join('|') || '(?!)'})`);
}
