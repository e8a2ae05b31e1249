import { createHmac, randomBytes } from 'node:crypto';
import type { Metadata } from '../../src/clients/kubernetes/client.ts';
import type { ExtraObject } from '../../src/compose/translate/kubernetes/extras.ts';
import type { Defined } from '../../src/compose/translate/kubernetes/manifests.ts';
import type { KubernetesObject, Workload } from '../../src/compose/translate/kubernetes/objects.ts';
import type { Strings } from '../../src/compose/translate/kubernetes/pod-spec.ts';
import type { DataRecord } from '../data/record.ts';
import type { Plan, Resource } from '../plan.ts';
import { APPLIED_ANNOTATION, isUndone } from './applied.ts';
import type { ObjectAddress } from './extra-addresses.ts';
import type { Inventory } from './inventory.ts';
import type { LiveObject, Named } from './live.ts';

export type Live = Resource & Named & { readonly object: LiveObject };
export type Wanted = Resource & Named & Defined;

/** An object that has to be replaced is among both the removes and the creates. */
export interface KubernetesPlan extends Plan<Live, Wanted> {
  readonly isUninstall: boolean;
  /** Claims that nothing uses afterwards, and that stay for their data. */
  readonly keptClaims: readonly Live[];
  /** Of a deployment, by the key of the service. */
  readonly workloads?: ReadonlyMap<string, Workload>;
  /** Where the installation's data is afterwards, if that changes. */
  readonly record?: DataRecord;
  readonly extras?: ExtrasPlan;
  readonly inventory?: { readonly before: Inventory; readonly after: Inventory };
  /** Set if the namespace is missing, since the server checks no object until it exists. */
  readonly checkInNewNamespace?: () => Promise<unknown>;
}

/** An object of `x-kubernetes.manifests`, as the server keeps it. */
export type StoredExtra = ExtraObject & { readonly metadata: Metadata };

export interface Addressed<Own> extends Resource {
  readonly address: ObjectAddress;
  readonly object: Own;
}

export type LiveExtra = Addressed<StoredExtra>;
export type WantedExtra = Addressed<ExtraObject>;

/** An object that has to be replaced is among both the removes and the creates. */
export interface ExtrasPlan extends Plan<LiveExtra, WantedExtra> {
  /** What is no longer wanted and stays, each with the reason. */
  readonly kept: readonly string[];
  /** What the inventory lists afterwards. */
  readonly addresses: readonly ObjectAddress[];
}

export function liveResource(object: LiveObject): Live {
  // Only an apply of ours clears that, so it is a difference even if all else is as wanted.
  const state = { ...stateOf(object), ...(isUndone(object) && { undoneByHand: true }) };
  return { kind: object.kind, name: object.metadata.name, state, object };
}

export function wantedResource(defined: Defined, object = defined.object): Wanted {
  return { ...defined, kind: object.kind, name: object.metadata.name, state: stateOf(object) };
}

/** What controllers, kubectl and we note on an object for themselves. */
const BOOKKEEPING = new Set([
  APPLIED_ANNOTATION,
  'deployment.kubernetes.io/revision',
  'deprecated.daemonset.template.generation',
  'kubectl.kubernetes.io/last-applied-configuration',
]);

/** Never leaves the process, so a masked value cannot be used to test guesses at a secret. */
const MASK_KEY = randomBytes(32);

/** The part of an object that is compared, and may be shown. */
export function stateOf(object: (KubernetesObject | ExtraObject) & { readonly status?: unknown }): object {
  const { apiVersion: _version, kind: _kind, status: _status, metadata, ...content } = object;
  const labels = metadata.labels ?? {};
  const annotations = Object.fromEntries(
    Object.entries(metadata.annotations ?? {}).filter(([key]) => !BOOKKEEPING.has(key)),
  );
  if (object.kind !== 'Secret') return { metadata: { labels, annotations }, ...content };
  // A Secret's annotations hold the salt of the digest that its pods show.
  return {
    metadata: { labels, annotations: masked(annotations) },
    ...content,
    data: masked(object.data as Strings | undefined),
  };
}

function masked(values: Strings = {}): Strings {
  const mask = (value: string) => `(hidden ${createHmac('sha256', MASK_KEY).update(value).digest('hex').slice(0, 16)})`;
  return Object.fromEntries(Object.entries(values).map(([key, value]) => [key, mask(value ?? '')]));
}
