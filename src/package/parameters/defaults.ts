import { type Place, type Problem, StowageError, throwProblems } from '../../base/errors.ts';
import { MAX_NESTING } from '../../base/yaml/limits.ts';
import type { YamlMap, YamlNode } from '../../base/yaml/tree.ts';
import { groupsOf, type ParameterValue, valueOfNode } from './values.ts';

/** A value in a parameters file, under its dotted name. */
interface Leaf {
  readonly name: string;
  readonly node: YamlNode;
  readonly place: Place;
}

function* leavesOf(map: YamlMap, prefix = ''): Generator<Leaf> {
  for (const [key, { keyPlace, value }] of map.entries) {
    if (value.kind === 'map') yield* leavesOf(value, `${prefix}${key}.`);
    else yield { name: prefix + key, node: value, place: keyPlace };
  }
}

/** The values of a parameters file. Nested and dotted spellings give the same name, which may be set only once. */
export function readLeaves(root: YamlNode): Leaf[] {
  if (root.kind === 'null') return [];
  if (root.kind !== 'map') {
    const hint = 'Write one "name: value" on each line.';
    throw new StowageError('parameters must be a mapping', { place: root.place, hint });
  }
  const leaves = new Map<string, Leaf>();
  const problems: Problem[] = [];
  for (const leaf of leavesOf(root)) {
    const { name, place } = leaf;
    const parts = name.split('.');
    const earlier = leaves.get(name);
    if (earlier) {
      const hint = `Remove it here or on line ${earlier.place.line}.`;
      problems.push({ message: `the parameter "${name}" is set twice`, place, hint });
    } else if (parts.length > MAX_NESTING) {
      problems.push({ message: `this name has more than the limit of ${MAX_NESTING} parts`, place });
    } else if (parts.includes('') || name.includes('=')) {
      const hint = 'A name cannot hold "=", and needs text on both sides of each dot.';
      problems.push({ message: 'this is not a valid name for a parameter', place, hint });
    } else leaves.set(name, leaf);
  }
  throwProblems(problems);
  return [...leaves.values()];
}

/** The parameters that a package declares, sorted by name. */
export function readDefaults(root: YamlNode): Map<string, ParameterValue | null> {
  const leaves = readLeaves(root);
  const names = new Set(leaves.map(({ name }) => name));
  throwProblems(
    leaves.flatMap(({ name, place }) => {
      const group = groupsOf(name).find((candidate) => names.has(candidate));
      return group ? { message: `"${name}" lies inside "${group}", which is a parameter itself`, place } : [];
    }),
  );
  leaves.sort((a, b) => (a.name < b.name ? -1 : 1));
  return new Map(leaves.map(({ name, node }) => [name, node.kind === 'null' ? null : valueOfNode(node)]));
}

/** Every key of the metadata, known or not, under `app`. */
export function readMetadataValues(root: YamlNode): Map<string, ParameterValue> {
  const leaves = root.kind === 'map' ? [...leavesOf(root, 'app.')] : [];
  return new Map([['app.description', ''], ...leaves.map(({ name, node }) => [name, valueOfNode(node)] as const)]);
}
