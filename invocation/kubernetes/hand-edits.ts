import { isObject } from '../../src/base/json/value.ts';
import type { Metadata } from '../../src/clients/kubernetes/client.ts';
import { branch, type Entry, fieldsOf, isOurs, keyOfItem, type Tree, union } from './managed-fields.ts';
import type { LiveObject } from './site.ts';

// An apply leaves alone the fields that others have added. That is right for a controller's, but what a person has
// added to a pod with kubectl is drift, which Swarm would undo too.

const POD = ['f:spec', 'f:template', 'f:spec'];

const podOf = ({ fieldsV1 = {} }: Entry) => POD.reduce(branch, fieldsV1);
const isPerson = ({ manager = '' }: Entry) => /^(kubectl|k9s)/.test(manager);
const isByHand = (entry: Entry) => isPerson(entry) && Object.keys(podOf(entry)).length > 0;

const withPod = (tree: Tree, pod: Tree, [key, ...rest] = POD): Tree => {
  if (!key) return pod;
  const { [key]: _, ...others } = tree;
  const inner = withPod(branch(tree, key), pod, rest);
  return Object.keys(inner).length > 0 ? { ...others, [key]: inner } : others;
};

/** The entries with the hand edits counted as ours, so that the next apply drops them. Nothing if there are none. */
export function adoptingHandEdits({ metadata }: { readonly metadata: Metadata }): Entry[] | undefined {
  const entries: readonly Entry[] = metadata.managedFields ?? [];
  const edits = entries.filter(isByHand);
  if (edits.length === 0 || !entries.some(isOurs)) return undefined;
  return entries.flatMap((entry) => {
    if (!isOurs(entry) && !isByHand(entry)) return entry;
    const pod = isOurs(entry) ? edits.map(podOf).reduce(union, podOf(entry)) : {};
    const fieldsV1 = withPod(entry.fieldsV1 ?? {}, pod);
    return Object.keys(fieldsV1).length > 0 ? { ...entry, fieldsV1 } : [];
  });
}

/** What a rehearsed apply would have given after that adoption, which a rehearsal must not make. */
export function withoutHandEdits(rehearsed: LiveObject): LiveObject {
  const entries: readonly Entry[] = rehearsed.metadata.managedFields ?? [];
  const edits = entries.filter(isByHand);
  if (edits.length === 0 || !('spec' in rehearsed && 'template' in rehearsed.spec)) return rehearsed;
  const kept = entries.filter((entry) => !isByHand(entry));
  const { template } = rehearsed.spec;
  const spec = pruned(template.spec, edits.map(podOf).reduce(union), kept.map(podOf).reduce(union, {}));
  return { ...rehearsed, spec: { ...rehearsed.spec, template: { ...template, spec } } } as LiveObject;
}

/** The object without all that only people have set, also outside its pods. Nothing if they have set nothing. */
export function untouched(object: LiveObject): LiveObject | undefined {
  const entries: readonly Entry[] = object.metadata.managedFields ?? [];
  if (!entries.some(isPerson)) return undefined;
  const others = entries.filter((entry) => !isPerson(entry));
  return pruned(object, fieldsOf(entries.filter(isPerson)), fieldsOf(others)) as LiveObject;
}

function pruned(value: unknown, edited: Tree, kept: Tree): unknown {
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
