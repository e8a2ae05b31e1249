import { StowageError } from '../../base/errors.ts';
import { isObject, type JsonValue, own } from '../../base/json/value.ts';
import type { YamlNode } from '../../base/yaml/tree.ts';
import { type Bundle, type Definition, followReferences, typesOf } from '../bundle/bundle.ts';
import { holdsBigInteger, tryParseJson } from './json-text.ts';

/** YAML as the value that a schema means by it: `1.10` is text where text is wanted, and else a number. */
function typedYaml(bundle: Bundle, node: YamlNode, schema: Definition): JsonValue {
  const member = (key: string, value: YamlNode) => typedYaml(bundle, value, memberSchema(bundle, schema, key));
  if (node.kind === 'null') return null;
  if (node.kind === 'list') return node.items.map((item, index) => member(String(index), item));
  if (node.kind === 'map') {
    return Object.fromEntries([...node.entries].map(([key, { value }]) => [key, member(key, value)]));
  }
  const parsed = node.plain && !typesOf(schema).includes('string') ? tryParseJson(node.text) : undefined;
  if (parsed === undefined) return node.text;
  if (!holdsBigInteger(node.text)) return parsed;
  throw new StowageError('this integer is too large to be a member of a list or a mapping', {
    code: 'invalid-value',
    place: node.place,
    hint: 'Give the whole parameter as JSON text.',
  });
}

/** `whole` with `node` as its member at `keys`. */
export function withMember(
  bundle: Bundle,
  whole: JsonValue | undefined,
  [key, ...deeper]: readonly string[],
  node: YamlNode,
  schema: Definition,
): JsonValue {
  if (key === undefined) return typedYaml(bundle, node, schema);
  const set = (member?: JsonValue) => withMember(bundle, member, deeper, node, memberSchema(bundle, schema, key));
  if (!Array.isArray(whole) && !typesOf(schema).includes('array')) {
    const members: Record<string, JsonValue> = isObject(whole) ? Object.fromEntries(Object.entries(whole)) : {};
    return { ...members, [key]: set(own(members, key)) };
  }
  const items: JsonValue[] = Array.isArray(whole) ? whole : [];
  if (/^\d+$/.test(key) && Number(key) <= items.length) return items.toSpliced(Number(key), 1, set(items[Number(key)]));
  throw new StowageError(`cannot set item "${key}" of a list of ${items.length}`, {
    code: 'invalid-value',
    place: node.place,
    hint: 'Items count from 0.',
  });
}

function memberSchema(
  bundle: Bundle,
  { properties, additionalProperties, items }: Definition,
  key: string,
): Definition {
  const named = isObject(properties) ? own(properties, key) : undefined;
  return followReferences(bundle, named ?? (Array.isArray(items) ? items[Number(key)] : items) ?? additionalProperties);
}
