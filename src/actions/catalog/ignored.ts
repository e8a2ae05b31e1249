import type { Place, Problem } from '../../base/errors.ts';
import { didYouMean } from '../../base/text/nearest.ts';
import type { YamlNode } from '../../base/yaml/tree.ts';
import { nodeAt, nodesAt, textAt } from './fields.ts';

// Finds what a library's author wrote to no effect. What makes an entry unusable is the reader's concern.

/** The keys of a mapping, or of each mapping in a list. `null` is a value that has no keys to check. */
type Shape = { readonly [key: string]: Shape | null };

const leaves = (...keys: string[]): Shape => Object.fromEntries(keys.map((key) => [key, null]));

const entryWith = (spec: Shape): Shape => ({
  ...leaves('apiVersion', 'kind', 'name', 'platforms'),
  metadata: leaves('name', 'platforms'),
  // Docker Desktop showed the icon.
  spec: { ...leaves('title', 'description', 'icon'), ...spec },
});

/** The first of these that a source has is the one that counts. */
const SOURCES = ['git', 'folder', 'image'];
const LISTS = ['services', 'parameters', 'values'];
const PLATFORMS = ['linux', 'windows'];
const ROOT = leaves('apiVersion', 'kind', 'generated', 'services', 'templates');
const APPLICATION = entryWith({ services: leaves('name', 'serviceId', 'parameters') });
const SERVICE = entryWith({
  source: leaves(...SOURCES),
  parameters: {
    ...leaves('name', 'description', 'type', 'defaultValue', 'emptyBehind'),
    values: leaves('value', 'description'),
  },
});

export const ignoredInRoot = (root: YamlNode): Problem[] => unknownKeys(root, ROOT);

export const ignoredInApplication = (entry: YamlNode): Problem[] =>
  ignoredInEntry(entry, 'ApplicationTemplate', APPLICATION);

export const ignoredInService = (entry: YamlNode, isLocal: boolean): Problem[] => [
  ...ignoredInEntry(entry, 'ServiceTemplate', SERVICE),
  ...spareSources(nodeAt(entry, 'spec', 'source'), isLocal),
  ...nodesAt(entry, 'spec', 'parameters').flatMap(ignoredInParameter),
];

function unknownKeys(node: YamlNode, shape: Shape): Problem[] {
  if (node.kind === 'list') return node.items.flatMap((item) => unknownKeys(item, shape));
  if (node.kind !== 'map') return [];
  const known = Object.keys(shape);
  return [...node.entries].flatMap(([key, { keyPlace, value }]) => {
    if (key.startsWith('x-')) return [];
    if (known.includes(key))
      return shape[key] && LISTS.includes(key) === (value.kind === 'list') ? unknownKeys(value, shape[key]) : [];
    const hint = didYouMean(key, known) ?? `The keys here are ${known.join(', ')}.`;
    return { message: `the unknown key ${JSON.stringify(key)} is ignored`, place: keyPlace, hint };
  });
}

function ignoredInEntry(entry: YamlNode, kind: string, shape: Shape): Problem[] {
  const problems = unknownKeys(entry, shape);
  const note = (place: Place | undefined, message: string, hint?: string) => problems.push({ message, place, hint });
  if ((textAt(entry, 'kind') ?? kind) !== kind) {
    const hint = 'Service templates go under "services", and applications under "templates".';
    note(nodeAt(entry, 'kind')?.place, `this kind is ignored, as the entry is read as a ${kind}`, hint);
  }
  const [name, outerName] = [textAt(entry, 'metadata', 'name'), textAt(entry, 'name')];
  if (name && outerName && name !== outerName) {
    note(nodeAt(entry, 'name')?.place, 'this name is ignored, as metadata has another', 'Remove one of them.');
  }
  for (const node of [...nodesAt(entry, 'metadata', 'platforms'), ...nodesAt(entry, 'platforms')]) {
    if (node.kind !== 'scalar' || PLATFORMS.includes(node.text.toLowerCase())) continue;
    const hint = didYouMean(node.text, PLATFORMS) ?? `Choose from ${PLATFORMS.join(', ')}.`;
    note(node.place, `there is no platform ${JSON.stringify(node.text)}`, hint);
  }
  return problems;
}

function spareSources(source: YamlNode | undefined, isLocal: boolean): Problem[] {
  const given = SOURCES.filter((key) => textAt(source, key));
  const used = given.find((key) => key !== 'folder' || isLocal);
  if (!used) return [];
  return given
    .filter((key) => key !== used)
    .map((key) => ({
      message: `source.${key} is ignored, as source.${used} is used`,
      place: nodeAt(source, key)?.place,
      hint: 'Remove one of them.',
    }));
}

function ignoredInParameter(parameter: YamlNode): Problem[] {
  const type = textAt(parameter, 'type')?.toLowerCase();
  const onlyFor = (key: string, needed: string) =>
    nodesAt(parameter, key).length > 0 && type !== needed.toLowerCase()
      ? { message: `${key} is ignored without "type: ${needed}"`, place: nodeAt(parameter, key)?.place }
      : [];
  const choices = nodesAt(parameter, 'values');
  const values = choices.map((choice) => textAt(choice) ?? textAt(choice, 'value'));
  const repeated = choices
    .filter((_, index) => values.indexOf(values[index]) < index)
    .map(({ place }) => ({ message: 'this value is listed twice', place }));
  return [onlyFor('values', 'enum'), onlyFor('emptyBehind', 'hostPort'), repeated].flat();
}
