import { type Alias, isAlias, isMap, isScalar, type ParsedNode, type Scalar, type YAMLMap } from 'yaml';
import { type Place, type Problem, StowageError, throwProblems } from '../errors.ts';
import { MAX_ALIASED_CHARACTERS, MAX_ALIASED_VALUES, MAX_NESTING, MAX_PATH_CHARACTERS } from './limits.ts';
import type { YamlEntry, YamlNode } from './tree.ts';

/** How much a node amounts to once its aliases are expanded. */
interface Extent {
  values: number;
  characters: number;
  depth: number;
  pathCharacters: number;
}

interface Built extends Extent {
  readonly node: YamlNode;
}

const NULL_WORDS = new Set(['', '~', 'null', 'Null', 'NULL']);
const KNOWN_TAGS = /^(?:tag:yaml\.org,2002:|!(?:reset|override)?$)/;
const QUOTE_IT = 'If it is meant as text, put quotes around it.';

export const tooDeep = (place: Place) =>
  new StowageError(`the YAML is nested deeper than the limit of ${MAX_NESTING} levels`, { place });

/** Turns the library's nodes into ours. An alias shares its anchor's node, so nothing is copied. */
export function buildTree(root: ParsedNode | null, placeAt: (offset: number) => Place): YamlNode {
  const builder = new TreeBuilder(placeAt);
  const { node } = builder.build(root, placeAt(0));
  throwProblems(builder.problems);
  return node;
}

class TreeBuilder {
  readonly problems: Problem[] = [];
  readonly #placeAt: (offset: number) => Place;
  readonly #anchors = new Map<string, Built | 'open'>();
  readonly #aliased = { values: 0, characters: 0 };

  constructor(placeAt: (offset: number) => Place) {
    this.#placeAt = placeAt;
  }

  build(source: ParsedNode | null, fallback: Place): Built {
    if (source === null) return leaf({ kind: 'null', place: fallback });
    const place = this.#placeAt(source.range[0]);
    if (isAlias(source)) return this.#resolve(source, place);
    if (source.tag && !KNOWN_TAGS.test(source.tag)) {
      this.problems.push({ message: 'a value that starts with "!" is an unknown YAML tag', place, hint: QUOTE_IT });
    }
    if (source.anchor) this.#anchors.set(source.anchor, 'open');
    let built: Built;
    if (isScalar(source)) built = leaf(scalar(source, place));
    else if (isMap(source)) built = this.#map(source, place);
    else {
      const items = source.items.map((item) => this.build(item, place));
      built = branch({ kind: 'list', items: items.map(({ node }) => node), place }, items);
    }
    if (source.anchor) this.#anchors.set(source.anchor, built);
    if (source.tag === '!reset') return leaf({ kind: 'null', place, replaces: true });
    return source.tag === '!override' ? { ...built, node: { ...built.node, replaces: true } } : built;
  }

  #resolve(alias: Alias, place: Place): Built {
    const target = this.#anchors.get(alias.source);
    if (target === 'open') throw new StowageError('this alias is inside the value that it refers to', { place });
    if (!target) {
      this.problems.push({ message: 'this alias has no anchor of that name before it', place, hint: QUOTE_IT });
      return leaf({ kind: 'map', entries: new Map(), place });
    }
    this.#aliased.values += target.values;
    this.#aliased.characters += target.characters;
    if (this.#aliased.values > MAX_ALIASED_VALUES || this.#aliased.characters > MAX_ALIASED_CHARACTERS) {
      const limit = `${MAX_ALIASED_VALUES.toLocaleString('en')} values or ${MAX_ALIASED_CHARACTERS / 2 ** 20} MiB`;
      throw new StowageError(`aliases expand to more than the limit of ${limit}`, { place });
    }
    return target;
  }

  #map(source: YAMLMap.Parsed, place: Place): Built {
    const entries = new Map<string, YamlEntry>();
    const written = new Map<string, Place>();
    const children: Extent[] = [];
    for (const pair of source.items) {
      const key = this.build(pair.key, place);
      const keyPlace = pair.key ? this.#placeAt(pair.key.range[0]) : place;
      const value = this.build(pair.value, keyPlace);
      children.push(key, { ...value, pathCharacters: value.pathCharacters + key.characters * value.values });
      const name = key.node.kind === 'scalar' ? key.node.text : isScalar(pair.key) ? pair.key.source : undefined;
      if (name === undefined) {
        this.problems.push({ message: 'a key must be text, not a list or a mapping', place: keyPlace, hint: QUOTE_IT });
      } else if (name === '<<' && key.node.kind === 'scalar' && key.node.plain) {
        this.#merge(entries, value.node, keyPlace);
      } else if (written.has(name)) {
        const hint = `Remove it here or on line ${written.get(name)?.line}.`;
        this.problems.push({ message: `the key "${name}" is repeated`, place: keyPlace, hint });
      } else {
        written.set(name, keyPlace);
        entries.set(name, { keyPlace, value: value.node });
      }
    }
    return branch({ kind: 'map', entries, place }, children);
  }

  /** A mapping's own keys win over merged ones, and earlier merged ones over later. */
  #merge(entries: Map<string, YamlEntry>, value: YamlNode, place: Place): void {
    for (const merged of value.kind === 'list' ? value.items : [value]) {
      if (merged.kind !== 'map') {
        this.problems.push({ message: '"<<" takes a mapping or a list of mappings', place });
        return;
      }
      for (const [name, entry] of merged.entries) if (!entries.has(name)) entries.set(name, entry);
    }
  }
}

function scalar({ source: text, type, tag }: Scalar.Parsed, place: Place): YamlNode {
  const plain = type === 'PLAIN' && tag !== '!' && tag !== 'tag:yaml.org,2002:str';
  return plain && NULL_WORDS.has(text) ? { kind: 'null', place } : { kind: 'scalar', text, plain, place };
}

function leaf(node: YamlNode): Built {
  return { node, values: 1, characters: node.kind === 'scalar' ? node.text.length : 0, depth: 0, pathCharacters: 0 };
}

function branch(node: YamlNode, children: readonly Extent[]): Built {
  const built = { node, values: 1, characters: 0, depth: 1, pathCharacters: 0 };
  for (const { values, characters, depth, pathCharacters } of children) {
    built.values += values;
    built.characters += characters;
    built.pathCharacters += pathCharacters;
    built.depth = Math.max(built.depth, depth + 1);
  }
  if (built.depth > MAX_NESTING) throw tooDeep(node.place);
  if (built.pathCharacters > MAX_PATH_CHARACTERS) {
    const message = `the full names of these values come to more than the limit of ${MAX_PATH_CHARACTERS / 2 ** 20} MiB`;
    throw new StowageError(message, { place: node.place, hint: 'Shorten the keys.' });
  }
  return built;
}
