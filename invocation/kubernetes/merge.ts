import { isObject } from '../../src/base/json/value.ts';
import type { KubernetesObject } from '../../src/compose/translate/kubernetes/objects.ts';
import { adoptingHandEdits } from './hand-edits.ts';
import type { LiveObject } from './live.ts';
import { branch, type FieldTree, fieldsOf, isOurs, keyOfItem } from './managed-fields.ts';

// An apply drops only our own fields. A default, or another's field, inside something that we drop can stay behind and
// make the object invalid: a probe with a threshold and no command, or a volume with two sources.

/** Each holds one of several alternatives, so none can be mixed with what is live. */
const ALTERNATIVES = /^(strategy|updateStrategy|\w+Probe)$/;

/** Their entries have nothing to do with each other. */
const MAPS = /^(labels|annotations)$/;

/** A JSON patch that does what an apply of `wanted` would, except that all that we drop goes whole. */
export function patchFor(live: LiveObject, wanted: KubernetesObject): object[] {
  const ours = fieldsOf((adoptingHandEdits(live) ?? live.metadata.managedFields ?? []).filter(isOurs));
  const { metadata, spec } = merged(live, wanted, ours) as { metadata: LiveObject['metadata']; spec: unknown };
  return [
    { op: 'replace', path: '/metadata/resourceVersion', value: live.metadata.resourceVersion },
    { op: 'add', path: '/metadata/labels', value: metadata.labels ?? {} },
    { op: 'add', path: '/metadata/annotations', value: metadata.annotations ?? {} },
    { op: 'add', path: '/spec', value: spec },
  ];
}

function merged(live: unknown, wanted: unknown, ours: FieldTree): unknown {
  if (Array.isArray(live) && Array.isArray(wanted)) return mergedItems(live, wanted, ours);
  if (!isObject(live) || !isObject(wanted)) return wanted;
  const member = (name: string): unknown => {
    const inner = branch(ours, `f:${name}`);
    if (name in wanted) return ALTERNATIVES.test(name) ? wanted[name] : merged(live[name], wanted[name], inner);
    if (!Object.hasOwn(ours, `f:${name}`)) return live[name];
    if (Array.isArray(live[name])) return merged(live[name], [], inner);
    return MAPS.test(name) ? merged(live[name], {}, inner) : undefined;
  };
  return Object.fromEntries(Object.keys({ ...live, ...wanted }).map((name) => [name, member(name)]));
}

/** Items that others have added stay where they are, and ours fill the other places in the wanted order. */
function mergedItems(live: readonly unknown[], wanted: readonly unknown[], ours: FieldTree): unknown[] {
  const sample = Object.keys(ours).find((key) => key.startsWith('k:'));
  if (!sample) return [...wanted];
  const keyNames = Object.keys(JSON.parse(sample.slice(2)));
  const isSame = (one: unknown, other: unknown) =>
    isObject(one) && isObject(other) && keyNames.every((name) => one[name] === other[name]);
  const queue = wanted.map((item) => {
    const twin = live.find((each) => isSame(each, item));
    return merged(twin, item, branch(ours, keyOfItem(ours, item) ?? ''));
  });
  const isTheirs = (item: unknown) => !keyOfItem(ours, item) && !wanted.some((each) => isSame(each, item));
  return [...live.flatMap((item) => (isTheirs(item) ? [item] : queue.splice(0, 1))), ...queue];
}
