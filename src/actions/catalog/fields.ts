import { StowageError } from '../../base/errors.ts';
import type { YamlMap, YamlNode } from '../../base/yaml/tree.ts';

const KINDS = { null: 'nothing', scalar: 'text', list: 'a list', map: 'a mapping' };

const wrongKind = (what: string, expected: string, { kind, place }: YamlNode) =>
  new StowageError(`${what} must be ${expected}, got ${KINDS[kind]}`, { place });

export function textOf(node: YamlNode, what: string): string {
  if (node.kind !== 'scalar') throw wrongKind(what, 'text', node);
  return node.text;
}

/** What lies under these keys, if anything does. Unlike `Fields`, these three take any shape without complaint. */
export const nodeAt = (node: YamlNode | undefined, ...keys: string[]): YamlNode | undefined =>
  keys.reduce((each, key) => (each?.kind === 'map' ? each.entries.get(key)?.value : undefined), node);

export function nodesAt(node: YamlNode | undefined, ...keys: string[]): YamlNode[] {
  const found = nodeAt(node, ...keys);
  return found?.kind === 'list' ? found.items.filter(({ kind }) => kind !== 'null') : [];
}

export function textAt(node: YamlNode | undefined, ...keys: string[]): string | undefined {
  const found = nodeAt(node, ...keys);
  return found?.kind === 'scalar' ? found.text : undefined;
}

/** A YAML mapping, read by key. A key with no value counts as absent, and unknown keys are left to ignored.ts. */
export class Fields {
  readonly #map: YamlMap;
  readonly #what: string;

  constructor(node: YamlNode, what: string) {
    if (node.kind !== 'map' && node.kind !== 'null') throw wrongKind(what, 'a mapping', node);
    this.#map = node.kind === 'map' ? node : { kind: 'map', entries: new Map(), place: node.place };
    this.#what = what;
  }

  keys(): string[] {
    return [...this.#map.entries.keys()];
  }

  text(key: string): string | undefined {
    const node = this.#node(key);
    return node && textOf(node, key);
  }

  requiredText(key: string): string {
    const text = this.text(key);
    if (!text?.trim()) throw this.error(`${this.#what} has no ${key}`, key);
    return text;
  }

  list(key: string): readonly YamlNode[] {
    const node = this.#node(key);
    if (node && node.kind !== 'list') throw wrongKind(key, 'a list', node);
    return node?.items.filter(({ kind }) => kind !== 'null') ?? [];
  }

  fields(key: string): Fields {
    return new Fields(this.#node(key) ?? { kind: 'null', place: this.#map.place }, key);
  }

  /** An error at a key's value, or at the mapping if it has no such key. */
  error(message: string, key = '', hint?: string): StowageError {
    return new StowageError(message, { place: (this.#node(key) ?? this.#map).place, hint });
  }

  #node(key: string): YamlNode | undefined {
    const node = this.#map.entries.get(key)?.value;
    return node?.kind === 'null' ? undefined : node;
  }
}
