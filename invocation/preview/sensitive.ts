import { Redactor } from '../../src/base/text/redactor.ts';
import type { Fields } from './change.ts';

// A later run does not know today's sensitive values. So each object carries a mark that says where they are in it.

const SHORTEST_INSIDE_A_WORD = 4;

/** Drops case, quotes and separators, so that a value is still found after escaping or the splitting of a command. */
const bare = (text: string) => text.toLowerCase().replace(/[\s"'\\$,]+/g, '');
const wordsOf = (text: string) => ` ${text.toLowerCase().replace(/[^\p{L}\p{N}]+/gu, ' ')} `.replace(/ +/g, ' ');

function holdsAnyOf(values: readonly string[]): (text: string) => boolean {
  const redactor = new Redactor(values);
  const holds = (text: string, value: string) => {
    if (bare(value).length >= SHORTEST_INSIDE_A_WORD) return bare(text).includes(bare(value));
    return wordsOf(value).trim() ? wordsOf(text).includes(wordsOf(value)) : text.includes(value);
  };
  return (text) => redactor.text(text) !== text || values.some((value) => value !== '' && holds(text, value));
}

/** An exact match only: masking a path that merely resembles a value would give the value away. */
const isInPath = (value: string, path: string) =>
  value.length >= SHORTEST_INSIDE_A_WORD && path.replace(/^\w+/, '').includes(value);

/** The paths of the fields that hold one of the values; with `!` where the path itself does. Nothing if none does. */
export function sensitiveMark(fieldsOf: () => Fields, values: readonly string[] = []): string | undefined {
  if (values.length === 0) return undefined;
  const holds = holdsAnyOf(values);
  const paths = [...fieldsOf()].flatMap(([path, { text }]) => {
    if (values.some((value) => isInPath(value, path))) return [`!${path}`];
    return holds(text) ? [path] : [];
  });
  return paths.length > 0 ? JSON.stringify(paths.sort()) : undefined;
}

/** What must not be shown of an object that has these marks. A mark that someone has damaged hides every value. */
export function readMarks(marks: readonly (string | undefined)[]) {
  const lists = marks.map((mark) => (mark === undefined ? [] : parseMark(mark)));
  const paths = new Set(lists.flat());
  return {
    hidesPath: (path: string) => paths.has(`!${path}`),
    hidesValue: (path: string) => paths.has(undefined) || paths.has(path) || paths.has(`!${path}`),
  };
}

function parseMark(mark: string): unknown[] | undefined {
  try {
    const paths: unknown = JSON.parse(mark);
    return Array.isArray(paths) ? paths : undefined;
  } catch {
    return undefined;
  }
}
