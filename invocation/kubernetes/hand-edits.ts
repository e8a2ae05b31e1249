import { isObject } from '../../src/base/json/value.ts';
import type { Metadata } from '../../src/clients/kubernetes/client.ts';
import type { LiveObject } from './live.ts';
import { branch, type FieldTree, fieldsOf, isOurs, keyOfItem, type ManagedFields, union } from './managed-fields.ts';

// An apply leaves alone the fields that others have added. That is right for a controller's, but what a person has
// added to a pod with kubectl is drift, which Swarm would undo too.

const POD = ['f:spec', 'f:template', 'f:spec'];

const podOf = ({ fieldsV1 = {} }: ManagedFields) => POD.reduce(branch, fieldsV1);
const isPerson = ({ manager = '' }: ManagedFields) => /^(kubectl|k9s)/.test(manager);
const isByHand = (entry: ManagedFields) => isPerson(entry) && Object.keys(podOf(entry)).length > 0;

const withPod = (tree: FieldTree, pod: FieldTree, [key, ...rest] = POD): FieldTree => {
  if (!key) return pod;
  const { [key]: _, ...others } = tree;
  const inner = withPod(branch(tree, key), pod, rest);
  return Object.keys(inner).length > 0 ? { ...others, [key]: inner } : others;
};

/** The entries with the hand edits counted as ours, so that the next apply drops them. Nothing if there are none. */
export function adoptingHandEdits({ metadata }: { readonly metadata: Metadata }): ManagedFields[] | undefined {
  const entries: readonly ManagedFields[] = metadata.managedFields ?? [];
  const edits = entries.filter(isByHand);
  if (edits.length === 0 || !entries.some(isOurs)) return undefined;
  return entries.flatMap((entry) => {
    if (!isOurs(entry) && !isByHand(entry)) return entry;
    const pod = isOurs(entry) ? edits.map(podOf).reduce(union, podOf(entry)) : {};
    const fieldsV1 = withPod(entry.fieldsV1 ?? {}, pod);
    return Object.keys(fieldsV1).length > 0 ? { ...entry, fieldsV1 } : [];
  });
}

/** What a dry run would have given after `adoptingHandEdits`. Adopting is a write, so a dry run has to simulate it. */
export function withoutPodHandEdits(dryRunObject: LiveObject): LiveObject {
  const entries: readonly ManagedFields[] = dryRunObject.metadata.managedFields ?? [];
  const edits = entries.filter(isByHand);
  if (edits.length === 0 || !('spec' in dryRunObject && 'template' in dryRunObject.spec)) return dryRunObject;
  const kept = entries.filter((entry) => !isByHand(entry));
  const { template } = dryRunObject.spec;
  const spec = pruned(template.spec, edits.map(podOf).reduce(union), kept.map(podOf).reduce(union, {}));
  return { ...dryRunObject, spec: { ...dryRunObject.spec, template: { ...template, spec } } } as LiveObject;
}

/** The object without the fields that were set only by hand, in its pods or elsewhere. Nothing if there are none. */
export function withoutAnyHandEdits(object: LiveObject): LiveObject | undefined {
  const entries: readonly ManagedFields[] = object.metadata.managedFields ?? [];
  if (!entries.some(isPerson)) return undefined;
  const others = entries.filter((entry) => !isPerson(entry));
  return pruned(object, fieldsOf(entries.filter(isPerson)), fieldsOf(others)) as LiveObject;
}

function pruned(value: unknown, edited: FieldTree, kept: FieldTree): unknown {
  const rest = (inner: unknown, key: string | undefined): unknown[] => {
    if (key === undefined || !Object.hasOwn(edited, key)) return [inner];
    const edit = branch(edited, key);
    const isAdded = Object.keys(edit).length === 0 || '.' in edit;
    return isAdded && !Object.hasOwn(kept, key) ? [] : [pruned(inner, edit, branch(kept, key))];
  };
  if (Array.isArray(value)) return value.flatMap((item) => rest(item, keyOfItem(edited, item)));
  if (!isObject(value)) return value;
  const members = Object.entries(value).flatMap(([key, inner]) => rest(inner, `f:${key}`).map((each) => [key, each]));
  return Object.fromEntries(members);
}
