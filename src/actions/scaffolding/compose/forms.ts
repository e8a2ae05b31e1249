import { isDeepStrictEqual } from 'node:util';
import { isScalar, isSeq } from 'yaml';
import { childOf, isNull, mappingOf, plain, quoted, sourceService, textOf, type YamlValue } from './nodes.ts';

const KEYED_LISTS = ['environment', 'labels', 'args', 'sysctls', 'annotations', 'depends_on', 'networks'];

/** Some keys have a short form and a mapping. Two values can be merged key by key only as mappings. */
export function longForm(node: YamlValue, key: string): YamlValue {
  let long = node;
  if (key === 'build' && isScalar(node)) long = mappingOf([[plain('context'), node]]);
  else if (KEYED_LISTS.includes(key) && isSeq(node)) long = mappingOf(node.items.map((item) => entryOf(item, key)));
  sourceService.set(long, sourceService.get(node) ?? '');
  return long;
}

function entryOf(item: YamlValue, key: string) {
  const [, name = '', text] = /^([^=]*)(?:=(.*))?$/s.exec(textOf(item) ?? '') ?? [];
  let value: YamlValue = text === undefined ? plain('') : quoted(text);
  if (key === 'depends_on') value = mappingOf([[plain('condition'), plain('service_started')]]);
  for (const node of [value, childOf(value, 'condition')])
    if (node) sourceService.set(node, sourceService.get(item) ?? '');
  value.comment = item.comment;
  return [Object.assign(plain(name), { commentBefore: item.commentBefore }), value] as const;
}

/** Whether two items of a service's list stand for one thing, such as two mounts at one path. */
export function isSameItem(left: YamlValue, right: YamlValue, key: string): boolean {
  const target = targetOf(left, key);
  return target === undefined ? isEqual(left, right) : target === targetOf(right, key);
}

function targetOf(item: YamlValue, key: string): string | undefined {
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

export const isEqual = (left: YamlValue, right: YamlValue): boolean =>
  isNull(left) === isNull(right) && isDeepStrictEqual(left.toJSON(), right.toJSON());
