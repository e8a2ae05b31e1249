import { isScalar, Pair, Scalar, YAMLMap, type YAMLSeq } from 'yaml';

export type Text = Scalar<string>;
export interface Mapping extends YAMLMap<Text, Part> {}
export interface List extends YAMLSeq<Part> {}
export type Part = Text | Mapping | List;

/** The service whose fragment each part came from. */
export const authors = new WeakMap<Part, string>();

export const pairOf = (map: Mapping, key: string) => map.items.find((pair) => pair.key.value === key);

export const childOf = (part: Part | undefined | null, key: string): Part | undefined =>
  (part instanceof YAMLMap && pairOf(part, key)?.value) || undefined;

export const textOf = (part: Part | undefined | null): string | undefined => (isScalar(part) ? part.value : undefined);

export const isNull = (part: Part): boolean =>
  isScalar(part) && part.type === Scalar.PLAIN && /^(|~|null|Null|NULL)$/.test(part.value);

export const plain = (text: string): Text => Object.assign(new Scalar(text), { type: Scalar.PLAIN });
export const quoted = (text: string): Text => Object.assign(new Scalar(text), { type: Scalar.QUOTE_DOUBLE });

export const mappingOf = (entries: readonly (readonly [Text, Part])[]): Mapping =>
  Object.assign(new YAMLMap<Text, Part>(), { items: entries.map(([key, value]) => new Pair(key, value)) });
