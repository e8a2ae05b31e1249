import { createHmac, randomBytes } from 'node:crypto';
import type { KubernetesObject } from '../../src/compose/translate/kubernetes/objects.ts';
import type { Strings } from '../../src/compose/translate/kubernetes/pod-spec.ts';

import { APPLIED_ANNOTATION } from './applied.ts';

/** What controllers, kubectl and we note on an object for themselves. */
const BOOKKEEPING = new Set([
  APPLIED_ANNOTATION,
  'deployment.kubernetes.io/revision',
  'deprecated.daemonset.template.generation',
  'kubectl.kubernetes.io/last-applied-configuration',
]);

/** Never leaves the process, so what stands for a secret allows no guess at it. */
const MASK_KEY = randomBytes(32);

/** The part of an object that is compared, and may be shown. */
export function stateOf(object: KubernetesObject & { readonly status?: unknown }): unknown {
  const { apiVersion: _version, kind: _kind, status: _status, metadata, ...content } = object;
  const labels = metadata.labels ?? {};
  const annotations = Object.fromEntries(
    Object.entries(metadata.annotations ?? {}).filter(([key]) => !BOOKKEEPING.has(key)),
  );
  if (object.kind !== 'Secret') return { metadata: { labels, annotations }, ...content };
  // A Secret's annotations hold the salt of the digest that its pods show.
  return { metadata: { labels, annotations: masked(annotations) }, ...content, data: masked(object.data) };
}

function masked(values: Strings = {}): Strings {
  const mask = (value: string) => `(hidden ${createHmac('sha256', MASK_KEY).update(value).digest('hex').slice(0, 16)})`;
  return Object.fromEntries(Object.entries(values).map(([key, value]) => [key, mask(value ?? '')]));
}
