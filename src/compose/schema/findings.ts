import type { Place, Problem } from '../../base/errors.ts';
import type { YamlNode } from '../../base/yaml/tree.ts';

export type KeyPath = readonly (string | number)[];

/** What reading learns besides the model: its problems, and where each key was written. */
export class Findings {
  readonly #file: string;
  readonly #problems = new Map<string, Problem>();
  readonly #warnings = new Map<string, Problem>();
  readonly #places = new Map<string, Place>();
  /** Few places are ever asked for, so they are indexed only then. */
  readonly #unindexed: (readonly [KeyPath, Place])[] = [];
  readonly #sources = new WeakMap<object, YamlNode>();

  constructor(file: string) {
    this.#file = file;
  }

  /** One mistake can be reached by many paths, through anchors and `extends`: `reason` tells repeats apart. */
  report(problem: Problem, reason = problem.message): void {
    const key = JSON.stringify([problem.place, reason]);
    if (!this.#problems.has(key)) this.#problems.set(key, problem);
  }

  /** As `report`, for what is no error. */
  caution(warning: Problem, reason: string): void {
    const key = JSON.stringify([warning.place, reason]);
    if (!this.#warnings.has(key)) this.#warnings.set(key, warning);
  }

  get warnings(): Problem[] {
    return [...this.#warnings.values()];
  }

  /** File by file, from the top down. */
  get problems(): Problem[] {
    const problems = [...this.#problems.values()];
    const files = [...new Set([this.#file, ...problems.map(({ place }) => place?.file)])];
    return problems.sort(
      ({ place: a }, { place: b }) =>
        files.indexOf(a?.file) - files.indexOf(b?.file) ||
        (a?.line ?? 0) - (b?.line ?? 0) ||
        (a?.column ?? 0) - (b?.column ?? 0),
    );
  }

  /** The first place stands, since a service is read before what it extends. */
  locate(path: KeyPath, place: Place): void {
    this.#unindexed.push([path, place]);
  }

  /** Remembers the node that a list item came from, because ranges and `extends` move items to other indexes. */
  trace<T>(item: T, source: YamlNode): T {
    if (isObject(item)) this.#sources.set(item, source);
    return item;
  }

  sourceOf(item: unknown): YamlNode | undefined {
    return isObject(item) ? this.#sources.get(item) : undefined;
  }

  /** The place of a key or of its nearest parent. Indexes are those of `model`, if one is given. */
  placeOf(path: KeyPath, model?: unknown): Place {
    for (const [located, place] of this.#unindexed.splice(0)) {
      const key = located.join('\0');
      if (!this.#places.has(key)) this.#places.set(key, place);
    }
    let place: Place = { file: this.#file };
    let value = model;
    for (const [depth, key] of path.entries()) {
      value = value instanceof Map ? value.get(key) : isObject(value) ? Reflect.get(value, key) : undefined;
      const source = this.sourceOf(value);
      if (source) return placeWithin(source, path.slice(depth + 1), source.place);
      place = this.#places.get(path.slice(0, depth + 1).join('\0')) ?? place;
    }
    return place;
  }
}

const isObject = (value: unknown): value is object => typeof value === 'object' && value !== null;

function placeWithin(node: YamlNode, [key, ...rest]: KeyPath, place: Place): Place {
  const entry = node.kind === 'map' && typeof key === 'string' ? node.entries.get(key) : undefined;
  return entry ? placeWithin(entry.value, rest, entry.keyPlace) : place;
}
