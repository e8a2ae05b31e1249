import type { Defined } from '../../src/compose/translate/kubernetes/manifests.ts';
import type { KubernetesObject } from '../../src/compose/translate/kubernetes/objects.ts';
import { withAnnotations } from './workloads.ts';

const SKIPPED_ANNOTATION = 'stowage.io/skipped';

export const isSkipped = (object: KubernetesObject | undefined): boolean =>
  object?.kind === 'Job' && object.metadata.annotations?.[SKIPPED_ANNOTATION] === 'true';

/** A Job that is complete without a pod. */
export function skipped(defined: Defined): Defined {
  const { object } = defined;
  if (object.kind !== 'Job') return defined;
  const job = { ...object, spec: { ...object.spec, completions: 0, parallelism: 0 } };
  return { ...defined, object: withAnnotations(job, { [SKIPPED_ANNOTATION]: 'true' }) };
}
