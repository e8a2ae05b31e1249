import { type Problem, StowageError, throwProblems } from '../base/errors.ts';
import { nearest } from '../base/text/nearest.ts';
import { memberOf, type YamlMap, type YamlNode, type YamlScalar } from '../base/yaml/tree.ts';

interface Maintainer {
  readonly name: string;
  readonly email?: string;
}

/** An application that this one was forked from. */
export interface Parent {
  readonly name: string;
  readonly namespace?: string;
  readonly version?: string;
  readonly maintainers: readonly Maintainer[];
}

export interface Metadata extends Parent {
  readonly version: string;
  readonly description?: string;
  readonly parents: readonly Parent[];
}

export const PROFILES_KEY = 'default-profiles';

/** The items of a key that holds a list of names. */
export function textsUnder(metadata: YamlNode, key: string): YamlScalar[] {
  const list = memberOf(metadata, key);
  if (!list || list.kind === 'null') return [];
  if (list.kind === 'list' && list.items.every((item) => item.kind === 'scalar')) return [...list.items];
  throw new StowageError(`"${key}" must be a list of names`, { place: list.place });
}

/** Reads the keys that Stowage knows. Others are allowed, as the Compose file can use them through `app.*`. */
export function readMetadata(root: YamlNode): Metadata {
  if (root.kind !== 'map') {
    throw new StowageError('the metadata must be a mapping with "name" and "version"', { place: root.place });
  }
  const problems: Problem[] = [];

  const optional = (map: YamlMap, key: string): string | undefined => {
    const node = map.entries.get(key)?.value;
    if (node?.kind === 'scalar') return node.text || undefined;
    if (node && node.kind !== 'null') problems.push({ message: `"${key}" must be text`, place: node.place });
    return undefined;
  };
  const required = (key: string): string => {
    const before = problems.length;
    const text = optional(root, key);
    if (text === undefined && problems.length === before) {
      const written = root.entries.has(key) ? undefined : nearest(key, root.entries.keys());
      const hint = written ? `Is "${written}" meant to be "${key}"?` : undefined;
      problems.push({ message: `the metadata has no "${key}"`, place: root.place, hint });
    }
    return text ?? '';
  };
  const mappings = (map: YamlMap, key: string): YamlMap[] => {
    const node = map.entries.get(key)?.value;
    if (!node || node.kind === 'null') return [];
    if (node.kind === 'list' && node.items.every((item) => item.kind === 'map')) return [...node.items];
    const hint = 'Start each entry with "- name:".';
    problems.push({ message: `"${key}" must be a list of mappings`, place: node.place, hint });
    return [];
  };
  const shared = (map: YamlMap) => ({
    namespace: optional(map, 'namespace'),
    maintainers: mappings(map, 'maintainers').map((entry) => ({
      name: optional(entry, 'name') ?? '',
      email: optional(entry, 'email'),
    })),
  });

  const metadata = {
    name: required('name'),
    version: required('version'),
    description: optional(root, 'description'),
    ...shared(root),
    parents: mappings(root, 'parents').map((parent) => ({
      name: optional(parent, 'name') ?? '',
      version: optional(parent, 'version'),
      ...shared(parent),
    })),
  };
  throwProblems(problems);
  return metadata;
}
