import { isObject, own } from '../../../base/json/value.ts';

// What `kubectl patch` does to a workload.

/** The lists whose items are merged, and the field that tells them apart. Any other list is replaced. */
export const MERGE_KEYS: ReadonlyMap<unknown, string> = new Map([
  ['containers', 'name'],
  ['initContainers', 'name'],
  ['env', 'name'],
  ['volumes', 'name'],
  ['imagePullSecrets', 'name'],
  ['resourceClaims', 'name'],
  ['schedulingGates', 'name'],
  ['volumeMounts', 'mountPath'],
  ['volumeDevices', 'devicePath'],
  ['ports', 'containerPort'],
  ['hostAliases', 'ip'],
  ['topologySpreadConstraints', 'topologyKey'],
]);

export const DIRECTIVE = '$patch';

/** An object may have only one field of each group, so the one in a patch takes the place of the others. */
const ALTERNATIVES = [
  ['exec', 'httpGet', 'tcpSocket', 'grpc', 'sleep'],
  ['value', 'valueFrom'],
];

type Complain = (complaint: string) => void;

/** `field` is the name under which the value stands. Gives nothing for a value that the patch deletes. */
export function strategicMerge(base: unknown, patch: unknown, complain: Complain, field = ''): unknown {
  if (Array.isArray(patch)) return mergeItems(Array.isArray(base) ? base : [], patch, complain, field);
  if (!isObject(patch)) return patch ?? undefined;
  const { [DIRECTIVE]: directive, ...changes } = patch;
  if (directive === 'delete') return undefined;
  if (directive !== undefined && directive !== 'replace') complain(`has a ${DIRECTIVE} that is not delete or replace`);

  const merged = new Map(isObject(base) && !directive ? Object.entries(base) : []);
  for (const key of displaced(field, [...merged.keys()], changes)) merged.delete(key);
  for (const [key, change] of Object.entries(changes)) {
    if (key.startsWith('$')) complain(`has ${key}, and only ${DIRECTIVE} is known`);
    merged.set(key, strategicMerge(merged.get(key), change, complain, key));
  }
  return Object.fromEntries([...merged].filter(([, value]) => value !== undefined));
}

function displaced(field: string, present: readonly string[], changes: Record<string, unknown>): string[] {
  const set = Object.keys(changes).filter((key) => changes[key] !== null);
  if (/strategy$/i.test(field))
    return set.includes('type') && changes.type !== 'RollingUpdate' ? ['rollingUpdate'] : [];
  // Every field of a volume but its name is a source.
  const groups = field === 'volumes' ? [[...present, ...set].filter((key) => key !== 'name')] : ALTERNATIVES;
  return groups.flatMap((group) =>
    group.some((key) => set.includes(key)) ? group.filter((key) => !set.includes(key)) : [],
  );
}

/** New items go last. */
function mergeItems(base: readonly unknown[], patch: readonly unknown[], complain: Complain, field: string): unknown[] {
  const key = MERGE_KEYS.get(field);
  if (!key) return patch.map((item) => strategicMerge(undefined, item, complain));
  const identity = (item: unknown) =>
    isObject(item) ? `${own(item, key)} ${own(item, 'protocol') ?? 'TCP'}` : undefined;
  const replacesAll = (item: unknown) => isObject(item) && item[DIRECTIVE] === 'replace' && !(key in item);

  const items = new Map((patch.some(replacesAll) ? [] : base).map((item) => [identity(item), item]));
  const fresh = field === 'ports' ? { protocol: 'TCP' } : undefined;
  for (const change of patch.filter((item) => !replacesAll(item))) {
    if (!isObject(change) || !(key in change)) complain(`has an item of ${field} with no ${key}`);
    const merged = strategicMerge(items.get(identity(change)) ?? fresh, change, complain, field);
    if (merged !== undefined) items.set(identity(change), merged);
    else if (!items.delete(identity(change))) complain(`deletes an item of ${field} that is not there`);
  }
  return [...items.values()];
}
