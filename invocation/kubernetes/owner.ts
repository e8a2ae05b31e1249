import type { Workload } from '../../src/compose/translate/kubernetes/objects.ts';
import type { Owner } from '../ownership.ts';
import type { LiveObject } from './live.ts';
import { isWorkload, withAnnotations } from './workloads.ts';

const ANNOTATIONS = { application: 'stowage.io/application', id: 'stowage.io/id', store: 'stowage.io/records' };

/** What Stowage 0.1 has made names its application only in a label. */
export function ownerOf({ metadata: { annotations = {}, labels = {} } }: LiveObject): Owner | undefined {
  const application = annotations[ANNOTATIONS.application] ?? labels['app.kubernetes.io/part-of'];
  return application
    ? { application, id: annotations[ANNOTATIONS.id], store: annotations[ANNOTATIONS.store] }
    : undefined;
}

export const ownersIn = (owned: readonly LiveObject[]): Owner[] =>
  owned.filter(isWorkload).flatMap((live) => ownerOf(live) ?? []);

export function withOwner(workload: Workload, owner: Owner | undefined): Workload {
  const annotations = (['application', 'id', 'store'] as const).flatMap((part) =>
    owner?.[part] ? [[ANNOTATIONS[part], owner[part]]] : [],
  );
  return owner ? withAnnotations(workload, Object.fromEntries(annotations)) : workload;
}
