import type { Context } from './context.ts';
import { HELM_RELEASE, objectLabels } from './labels.ts';
import { isLabelValue, isQualifiedName } from './names.ts';
import type { Metadata } from './objects.ts';
import type { Strings } from './pod-spec.ts';
import { ifAny } from './values.ts';

type Entries = ReadonlyMap<string, string> | undefined;

/** The entries whose keys Kubernetes takes. `context` is at their mapping. */
export function usableEntries({ ignore }: Context, entries: Entries, taken: Strings = {}): Strings {
  const usable = [...(entries ?? [])].filter(([key]) => {
    if (Object.hasOwn(taken, key) || key.startsWith('stowage.io/')) return ignore([key], 'Stowage sets it.');
    if (key === HELM_RELEASE) return ignore([key], 'Helm sets it.');
    return isQualifiedName(key) || ignore([key], 'A key has up to 63 letters, digits, ".", "_" and "-".');
  });
  return Object.fromEntries(usable);
}

/** Joins the `labels` under `context` to ours. One whose value no label can hold becomes an annotation. */
export function labelled(context: Context, ours: Strings, theirs: Entries) {
  const entries = Object.entries(usableEntries(context.at('labels'), theirs, ours));
  return {
    labels: { ...ours, ...Object.fromEntries(entries.filter(([, value]) => isLabelValue(value))) },
    annotations: ifAny(Object.fromEntries(entries.filter(([, value]) => !isLabelValue(value)))),
  };
}

export function metadata(context: Context, name: string, labels?: Entries, service?: string): Metadata {
  return { name, ...labelled(context, objectLabels(context.options, service), labels) };
}
