import { type Place, StowageError, throwProblems } from '../base/errors.ts';
import type { JsonObject } from '../base/json/value.ts';
import { didYouMean } from '../base/text/nearest.ts';
import type { YamlMap, YamlNode } from '../base/yaml/tree.ts';
import type { Bundle } from '../cnab/bundle/bundle.ts';
import { faultsOf } from '../cnab/bundle/dependencies/check.ts';
import { DEPENDENCY_PARAMETERS, type Dependency } from '../cnab/bundle/dependencies/read.ts';
import type { Template } from '../cnab/bundle/dependencies/template.ts';
import { EXTENSIONS } from '../cnab/bundle/extensions.ts';
import { DEPENDENCY_OUTPUT } from '../cnab/bundle/parameter-sources.ts';
import { isExtension } from '../compose/schema/codec.ts';
import { readLeaves } from './parameters/defaults.ts';
import { type Defaults, valueOfNode } from './parameters/values.ts';

export const DEPENDENCIES_KEY = 'dependencies';

const KEYS = ['name', 'bundle', 'version', 'prereleases', 'parameters', 'outputs'];

export interface PackageDependency extends Dependency {
  /** By its output, the package's parameter that takes it. */
  readonly outputs: ReadonlyMap<string, string>;
}

/** `known` are the package's own parameters. Plain text under the key is a note, as any other unknown key is. */
export function readDependencies(metadata: YamlNode, known: Defaults): PackageDependency[] {
  const node = metadata.kind === 'map' ? metadata.entries.get(DEPENDENCIES_KEY)?.value : undefined;
  const items = node?.kind === 'list' ? node.items : [node];
  if (!node || !items.some((item) => item?.kind === 'map')) return [];
  if (node.kind !== 'list' || !node.items.every((item) => item.kind === 'map')) {
    const hint = 'Start each entry with "- name:".';
    throw new StowageError(`"${DEPENDENCIES_KEY}" must be a list of mappings`, { place: node.place, hint });
  }
  const all: PackageDependency[] = [];
  for (const item of node.items) {
    const dependency = readDependency(item, known);
    const { name } = dependency;
    const faults = [...faultsOf(dependency)];
    if (all.some((other) => other.name === name)) faults.push({ message: 'is listed twice' });
    all.push(dependency);
    const wired = wiredIn(all);
    const twice = wired.find((parameter, index) => wired.indexOf(parameter) !== index);
    if (twice) faults.push({ message: `gives a second output to the parameter "${twice}"` });
    throwProblems(
      faults.map(({ message, hint }) => ({ message: `the dependency "${name}" ${message}`, place: item.place, hint })),
    );
  }
  return all;
}

function readDependency(entry: YamlMap, known: Defaults): PackageDependency {
  for (const [key, { keyPlace: place }] of entry.entries) {
    if (KEYS.includes(key) || isExtension(key)) continue;
    const hint = didYouMean(key, KEYS) ?? `It takes ${KEYS.join(', ')}.`;
    throw new StowageError(`a dependency has no key "${key}"`, { place, hint });
  }
  const under = (key: string): YamlNode => entry.entries.get(key)?.value ?? { kind: 'null', place: entry.place };
  const [version, outputs] = [textOf(under('version')), under('outputs')];
  const prereleases = textOf(under('prereleases')).toLowerCase();
  if (!['', 'true', 'false'].includes(prereleases)) {
    throw new StowageError('"prereleases" must be true or false', { place: under('prereleases').place });
  }
  if (outputs.kind !== 'map' && outputs.kind !== 'null') {
    const hint = 'Write one "OUTPUT: PARAMETER" on each line.';
    throw new StowageError('"outputs" must be a mapping', { place: outputs.place, hint });
  }
  return {
    name: textOf(under('name')),
    bundle: textOf(under('bundle')),
    ranges: version ? [version] : [],
    prereleases: prereleases === 'true',
    parameters: Object.fromEntries(
      readLeaves(under('parameters')).map(({ name, node }) => [name, templateOf(node, known)]),
    ),
    credentials: {},
    outputs: new Map(
      [...(outputs.kind === 'map' ? outputs.entries : [])].map(([output, { value }]) => [
        output,
        knownParameter(textOf(value), known, value.place),
      ]),
    ),
  };
}

function textOf(node: YamlNode): string {
  if (node.kind === 'scalar' || node.kind === 'null') return node.kind === 'scalar' ? node.text : '';
  throw new StowageError('this must be text', { place: node.place });
}

/** `${name}` is one of the package's parameters, and `$$` a dollar sign. A list is taken as it is. */
function templateOf(node: YamlNode, known: Defaults): Template {
  if (node.kind === 'list') return [JSON.stringify(valueOfNode(node))];
  return textOf(node)
    .split(/(\$\$|\$\{[^}]*\})/)
    .filter(Boolean)
    .map((piece) => {
      const name = /^\$\{([^}]*)\}$/.exec(piece)?.[1];
      if (name === undefined) return piece === '$$' ? '$' : piece;
      return { kind: 'parameter', name: knownParameter(name, known, node.place) } as const;
    });
}

function knownParameter(name: string, known: Defaults, place: Place): string {
  if (known.has(name)) return name;
  const hint = didYouMean(name, [...known.keys()]) ?? 'Declare it among the parameters.';
  throw new StowageError(`the package has no parameter "${name}"`, { place, hint });
}

const wiredIn = (all: readonly PackageDependency[]) => all.flatMap(({ outputs }) => [...outputs.values()]);

/** The package's parameters that go into its dependencies' values. */
export const passedOnTo = (all: readonly PackageDependency[]): string[] =>
  all
    .flatMap(({ parameters }) => Object.values(parameters).flat())
    .flatMap((part) => (typeof part === 'string' ? [] : part.name));

/** Whether parameters lack a value, and only such as will take a dependency's output. */
export function awaitsOutputs(
  app: { readonly parameters: Defaults; readonly dependencies?: readonly PackageDependency[] },
  given: ReadonlyMap<string, unknown> = new Map(),
): boolean {
  const missing = [...app.parameters].filter(([name, value]) => value === null && !given.has(name));
  return missing.length > 0 && missing.every(([name]) => wiredIn(app.dependencies ?? []).includes(name));
}

/** The fields of a bundle that declare them, in the extensions that Porter reads too. */
export function describeDependencies(
  all: readonly PackageDependency[] = [],
): Pick<Bundle, 'requiredExtensions' | 'custom'> {
  if (all.length === 0) return {};
  const requires = all.map(({ name, bundle, ranges, prereleases }) => [
    name,
    ranges.length > 0 || prereleases ? { bundle, version: { ranges, prereleases } } : { bundle },
  ]);
  const sources = all.flatMap(({ name: dependency, outputs }) =>
    [...outputs].map(([name, parameter]) => [
      parameter,
      { priority: [DEPENDENCY_OUTPUT], sources: { [DEPENDENCY_OUTPUT]: { dependency, name } } },
    ]),
  );
  const required: JsonObject = {
    [EXTENSIONS.dependencies]: { sequence: all.map(({ name }) => name), requires: Object.fromEntries(requires) },
    ...(sources.length > 0 && { [EXTENSIONS.parameterSources]: Object.fromEntries(sources) }),
  };
  const values = Object.fromEntries(all.map(({ name, parameters }) => [name, parameters]));
  return { requiredExtensions: Object.keys(required), custom: { ...required, [DEPENDENCY_PARAMETERS]: values } };
}
