import type { Place } from '../errors.ts';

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
