import type { Place } from '../../base/errors.ts';
import { nearest } from '../../base/text/nearest.ts';
import type { YamlEntry, YamlMap, YamlNode } from '../../base/yaml/tree.ts';
import { type Cursor, formatPath } from './cursor.ts';

// What reading accepts and then leaves out.

/** The `x-` fields that are read, and where. */
const FIELDS = new Map([
  ['x-kubernetes', 'a service, a port, a volume, a config or a secret, and with "manifests" at the top'],
  ['x-enabled', 'a service'],
  ['x-cluster-spec', 'a volume'],
]);

/** Any other `x-` field is the author's own, but one of ours in the wrong place or misspelt was meant to count. */
export function warnOfStrayField(parent: YamlMap, key: string, known: Iterable<string>, at: Cursor): void {
  const meant = /^x-(k8s|kube)$/i.test(key) ? 'x-kubernetes' : nearest(key, FIELDS.keys());
  const entry = parent.entries.get(key);
  if (!meant || !entry) return;
  const isService = at.path.length === 2 && at.path[0] === 'services';
  const belongsHere = meant === 'x-enabled' ? isService : [...known].includes(meant);
  if ((belongsHere && key === meant) || isAliased(parent, entry)) return;
  const hint = belongsHere ? `Did you mean "${meant}"?` : `"${meant}" is read only on ${FIELDS.get(meant)}.`;
  at.findings.caution({ message: `${formatPath([...at.path, key])} is ignored`, place: entry.keyPlace, hint }, key);
}

/** A field often just holds an anchor. An alias shares its anchor's places. */
function isAliased(parent: YamlMap, field: YamlEntry): boolean {
  const own = new Set(placesIn(field.value));
  const others = [...parent.entries.values()].filter((entry) => entry !== field);
  return others.some(({ value }) => placesIn(value).some((place) => own.has(place)));
}

function placesIn(node: YamlNode): Place[] {
  if (node.kind === 'map') return [node.place, ...[...node.entries.values()].flatMap(({ value }) => placesIn(value))];
  return [node.place, ...(node.kind === 'list' ? node.items.flatMap(placesIn) : [])];
}

/** Of the `NAME=value` items of one list, the last of each name counts. */
export function warnOfReplacedItems(items: readonly (readonly [string, YamlEntry])[], at: Cursor): void {
  const last = new Map(items);
  const textOf = ({ value }: YamlEntry) => (value.kind === 'scalar' ? value.text : undefined);
  for (const [name, item] of items) {
    const winner = last.get(name) ?? item;
    if (textOf(winner) === textOf(item)) continue;
    const message = `${formatPath([...at.path, name])} is set again further down the list, so this value is ignored`;
    at.findings.caution({ message, place: item.keyPlace, hint: 'Remove one of the two.' }, name);
  }
}
