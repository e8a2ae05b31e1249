import { isScalar, Pair, Scalar, YAMLMap, type YAMLSeq } from 'yaml';

export type Text = Scalar<string>;
export interface Mapping extends YAMLMap<Text, YamlValue> {}
export interface List extends YAMLSeq<YamlValue> {}
export type YamlValue = Text | Mapping | List;

/** The service whose fragment each node came from, to name it when two disagree. */
export const sourceService = new WeakMap<YamlValue, string>();

export const pairOf = (map: Mapping, key: string) => map.items.find((pair) => pair.key.value === key);

export const childOf = (node: YamlValue | undefined | null, key: string): YamlValue | undefined =>
  (node instanceof YAMLMap && pairOf(node, key)?.value) || undefined;

export const textOf = (node: YamlValue | undefined | null): string | undefined =>
  isScalar(node) ? node.value : undefined;

export const isNull = (node: YamlValue): boolean =>
  isScalar(node) && node.type === Scalar.PLAIN && /^(|~|null|Null|NULL)$/.test(node.value);

export const plain = (text: string): Text => Object.assign(new Scalar(text), { type: Scalar.PLAIN });
export const quoted = (text: string): Text => Object.assign(new Scalar(text), { type: Scalar.QUOTE_DOUBLE });

export const mappingOf = (entries: readonly (readonly [Text, YamlValue])[]): Mapping =>
  Object.assign(new YAMLMap<Text, YamlValue>(), { items: entries.map(([key, value]) => new Pair(key, value)) });
