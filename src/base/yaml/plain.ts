import type { JsonValue } from '../json/value.ts';
import type { YamlNode } from './tree.ts';

/** A tree as JSON data. A bare `true` or `false` is a boolean, and every other scalar stays text. */
export function plainData(node: YamlNode): JsonValue {
  switch (node.kind) {
    case 'null':
      return null;
    case 'scalar':
      return node.plain && /^(true|false)$/i.test(node.text) ? node.text.toLowerCase() === 'true' : node.text;
    case 'list':
      return node.items.map(plainData);
    case 'map':
      return Object.fromEntries([...node.entries].map(([key, { value }]) => [key, plainData(value)]));
  }
}
