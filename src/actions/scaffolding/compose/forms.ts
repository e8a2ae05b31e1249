import { isDeepStrictEqual } from 'node:util';
import { isScalar, isSeq } from 'yaml';
import { authors, childOf, isNull, mappingOf, type Part, plain, quoted, textOf } from './parts.ts';

const KEYED_LISTS = ['environment', 'labels', 'args', 'sysctls', 'annotations', 'depends_on', 'networks'];

/** Some keys have a short form and a mapping. Two values can be merged key by key only as mappings. */
export function longForm(part: Part, key: string): Part {
  let long = part;
  if (key === 'build' && isScalar(part)) long = mappingOf([[plain('context'), part]]);
  else if (KEYED_LISTS.includes(key) && isSeq(part)) long = mappingOf(part.items.map((item) => entryOf(item, key)));
  authors.set(long, authors.get(part) ?? '');
  return long;
}

function entryOf(item: Part, key: string) {
  const [, name = '', text] = /^([^=]*)(?:=(.*))?$/s.exec(textOf(item) ?? '') ?? [];
  let value: Part = text === undefined ? plain('') : quoted(text);
  if (key === 'depends_on') value = mappingOf([[plain('condition'), plain('service_started')]]);
  for (const part of [value, childOf(value, 'condition')]) if (part) authors.set(part, authors.get(item) ?? '');
  value.comment = item.comment;
  return [Object.assign(plain(name), { commentBefore: item.commentBefore }), value] as const;
}

/** Whether two items of a service's list stand for one thing, such as two mounts at one path. */
export function isSameItem(left: Part, right: Part, key: string): boolean {
  const target = targetOf(left, key);
  return target === undefined ? isEqual(left, right) : target === targetOf(right, key);
}

function targetOf(item: Part, key: string): string | undefined {
  const [short, target] = [textOf(item), textOf(childOf(item, 'target'))];
  if (key === 'volumes')
    return (
      target ??
      short
        ?.replace(/\$\{[^}]*\}/g, '$')
        .split(':', 2)
        .at(-1)
    );
  if (key !== 'secrets' && key !== 'configs') return undefined;
  return (target ?? short ?? textOf(childOf(item, 'source')))?.replace(/^\/run\/secrets\//, '');
}

export const isEqual = (left: Part, right: Part): boolean =>
  isNull(left) === isNull(right) && isDeepStrictEqual(left.toJSON(), right.toJSON());
