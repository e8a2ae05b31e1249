import type { Place } from '../errors.ts';
import type { JsonValue } from '../json/value.ts';

/** YAML as it was written: aliases and merge keys are resolved, but no scalar is converted, so `010` stays `010`. */
export type YamlNode = (YamlNull | YamlScalar | YamlList | YamlMap) & {
  /** Tagged `!reset` or `!override`: it takes the place of a value that it would otherwise be merged with. */
  readonly replaces?: true;
};

/** An empty value, `~` or `null`. */
export interface YamlNull {
  readonly kind: 'null';
  readonly place: Place;
}

export interface YamlScalar {
  readonly kind: 'scalar';
  readonly text: string;
  /** Written without quotes, so that a reader may take it for a number or a boolean. */
  readonly plain: boolean;
  readonly place: Place;
}

export interface YamlList {
  readonly kind: 'list';
  readonly items: readonly YamlNode[];
  readonly place: Place;
}

export interface YamlMap {
  readonly kind: 'map';
  readonly entries: ReadonlyMap<string, YamlEntry>;
  readonly place: Place;
}

export interface YamlEntry {
  readonly keyPlace: Place;
  readonly value: YamlNode;
}

/** Decoded text, and where it came from. */
export interface SourceText {
  readonly file: string;
  readonly text: string;
  /** The line of `file` on which `text` starts, when it is not the first. */
  readonly firstLine?: number;
}

/** How much a tree holds, with each alias counted in full. */
export function sizeOfTree(root: YamlNode): { values: number; characters: number } {
  const size = { values: 0, characters: 0 };
  const visit = (node: YamlNode): void => {
    size.values++;
    if (node.kind === 'scalar') size.characters += node.text.length;
    if (node.kind === 'list') node.items.forEach(visit);
    if (node.kind !== 'map') return;
    for (const [key, { value }] of node.entries) {
      size.characters += key.length;
      visit(value);
    }
  };
  visit(root);
  return size;
}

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

/** The value under a key. Nothing if the node is no mapping, or lacks the key. */
export const memberOf = (node: YamlNode | undefined, key: string): YamlNode | undefined =>
  node?.kind === 'map' ? node.entries.get(key)?.value : undefined;
