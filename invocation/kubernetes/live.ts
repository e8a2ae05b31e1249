import type { Address } from '../../src/clients/kubernetes/address.ts';
import type { Client, Metadata } from '../../src/clients/kubernetes/client.ts';
import { hasStatus } from '../../src/clients/kubernetes/failure.ts';
import { isOwnedBy, MANIFEST_LABEL, ownedBy } from '../../src/compose/translate/kubernetes/labels.ts';
import { KINDS, type Kind, type KubernetesObject } from '../../src/compose/translate/kubernetes/objects.ts';
import { mapBounded } from '../collections.ts';
import type { OrchestratorOptions } from '../orchestrator.ts';

/** One installation in one namespace of one cluster. */
export interface Kubernetes extends OrchestratorOptions {
  readonly client: Client;
  readonly namespace: string;
}

export interface Named {
  readonly kind: Kind;
  readonly name: string;
}

/** An object as the server keeps it. */
export type LiveObject = KubernetesObject & { readonly metadata: Metadata; readonly status?: Status };

interface Status {
  readonly readyReplicas?: number;
  readonly numberReady?: number;
  readonly desiredNumberScheduled?: number;
  /** A Job counts its pods, and a CronJob lists its Jobs. */
  readonly active?: number | readonly object[];
  readonly lastScheduleTime?: string;
  readonly lastSuccessfulTime?: string;
  readonly succeeded?: number;
  readonly loadBalancer?: { readonly ingress?: readonly { readonly ip?: string; readonly hostname?: string }[] };
}

export const ALL_KINDS = KINDS.map(({ kind }) => kind);
export { WORKLOADS } from '../../src/compose/translate/kubernetes/pod-template.ts';

/** Only `x-kubernetes` asks for these, so many roles and installations do without them. */
export const OPTIONAL_KINDS: readonly Kind[] = [
  'StatefulSet',
  'CronJob',
  'HorizontalPodAutoscaler',
  'PodDisruptionBudget',
  'Ingress',
];

export function addressOf({ namespace }: Kubernetes, { kind, name }: { kind: Kind; name?: string }): Address {
  const { apiVersion, plural } = KINDS.find((each) => each.kind === kind) ?? KINDS[0];
  return { apiVersion, resource: plural, namespace, name };
}

export const nameOf = ({ kind, metadata }: KubernetesObject): Named => ({ kind, name: metadata.name });

export const describe = ({ kind, name }: { readonly kind: string; readonly name: string }) =>
  `${kind.toLowerCase()} ${name}`;

export const isSame = (one: Named, other: Named) => one.kind === other.kind && one.name === other.name;

/** The service's own container has the workload's name. The cluster may have put others before it. */
export const ownContainer = <Container extends { readonly name: string }>(
  workload: string,
  all: readonly Container[],
) => all.find(({ name }) => name === workload) ?? all[0];

export const readObject = (kube: Kubernetes, named: Named) => kube.client.get<LiveObject>(addressOf(kube, named));

export const activeIn = ({ status: { active = 0 } = {} }: LiveObject): number =>
  typeof active === 'number' ? active : active.length;

/** Of the kinds in `dispensable`, one that the user may not list has no objects. */
export async function readOwned(
  kube: Kubernetes,
  kinds: readonly Kind[] = ALL_KINDS,
  dispensable = OPTIONAL_KINDS,
): Promise<LiveObject[]> {
  const lists = await mapBounded(kinds, async (kind) => {
    const address = addressOf(kube, { kind });
    const items = await kube.client.list<LiveObject>(address, ownedBy(kube.installation)).catch((error: unknown) => {
      // Many roles leave NetworkPolicies to the cluster's administrators.
      const isDispensable = kind === 'NetworkPolicy' || dispensable.includes(kind);
      if (isDispensable && (hasStatus(error, 403) || hasStatus(error, 404))) return [];
      throw error;
    });
    // The items of a list do not say what they are.
    return items.map((item) => Object.assign(item, { kind, apiVersion: address.apiVersion }));
  });
  const owned = lists
    .flat()
    .filter(({ metadata }) => isOwnedBy(kube.installation, metadata) && !metadata.labels?.[MANIFEST_LABEL]);
  // What another object controls, such as a copy that an operator made, only inherits the label.
  return owned.filter(({ metadata }) => !metadata.ownerReferences?.some(({ controller }) => controller));
}
