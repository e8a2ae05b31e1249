import { isDeepStrictEqual } from 'node:util';
import { sha256 } from '../../src/base/digest.ts';
import type { Defined } from '../../src/compose/translate/kubernetes/manifests.ts';
import type { KubernetesObject } from '../../src/compose/translate/kubernetes/objects.ts';
import { hasReplicas } from '../../src/compose/translate/kubernetes/pod-template.ts';
import { adoptingHandEdits } from './hand-edits.ts';
import type { LiveObject } from './live.ts';
import { appliedFields, branch, type FieldTree, fieldsOf, partIn } from './managed-fields.ts';

// Admission may rewrite an object only when it is created, or differently each time. A dry run then never gives the
// live object again. So each object carries a digest of what was applied, taken before admission changed it.

export const APPLIED_ANNOTATION = 'stowage.io/applied';

export function withDigest(defined: Defined): Defined {
  const { object } = defined;
  // The digest of a secret would allow guesses at it.
  const digest = sha256(JSON.stringify(object.kind === 'Secret' ? { ...object, data: undefined } : object));
  const annotations = { ...object.metadata.annotations, [APPLIED_ANNOTATION]: digest };
  return { ...defined, object: { ...object, metadata: { ...object.metadata, annotations } } };
}

/** `kubectl rollout undo` brings back an earlier digest with the earlier pods, and so becomes its manager. */
export function isUndone(live: LiveObject): boolean {
  const hasDigest = (fields: FieldTree) =>
    `f:${APPLIED_ANNOTATION}` in branch(branch(fields, 'f:metadata'), 'f:annotations');
  const byHand = (live.metadata.managedFields ?? []).filter(({ manager }) => manager?.startsWith('kubectl'));
  return live.kind === 'Deployment' && hasDigest(fieldsOf(byHand)) && !hasDigest(appliedFields(live));
}

/** Whether this very object was applied last, and nobody has edited it since. If not, only a dry run can tell more. */
export function isStillApplied(live: LiveObject, wanted: KubernetesObject): boolean {
  const digest = live.metadata.annotations?.[APPLIED_ANNOTATION];
  if (digest === undefined || digest !== wanted.metadata.annotations?.[APPLIED_ANNOTATION]) return false;
  if (live.kind === 'Secret' && wanted.kind === 'Secret') {
    if (Object.entries(wanted.data).some(([key, value]) => live.data?.[key] !== value)) return false;
  }
  // Before Kubernetes 1.22, scaling leaves no trace in the managed fields.
  if (hasReplicas(live) && hasReplicas(wanted)) {
    const { replicas = live.spec.replicas || 1 } = wanted.spec;
    if (replicas !== live.spec.replicas) return false;
  }
  // Whoever changes or removes a field becomes its manager in our place. Admission does not.
  const ours = appliedFields(live);
  const {
    apiVersion: _version,
    kind: _kind,
    metadata: { name: _name, ...metadata },
    ...content
  } = wanted;
  const fields = { metadata, ...content };
  return Object.keys(ours).length > 0 && isDeepStrictEqual(partIn(ours, fields), fields) && !adoptingHandEdits(live);
}
