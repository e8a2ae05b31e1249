import type { Address } from '../../src/clients/kubernetes/address.ts';
import { hasStatus } from '../../src/clients/kubernetes/failure.ts';
import type { NodeRequirement, PodSpec, Strings } from '../../src/compose/translate/kubernetes/pod-spec.ts';
import type { ClusterNode } from '../data/homes.ts';
import type { Kubernetes } from './live.ts';
import { type Condition, holds } from './watched.ts';

export const HOSTNAME_LABEL = 'kubernetes.io/hostname';

export interface KubeNode {
  readonly metadata: { readonly name: string; readonly labels?: Strings };
  readonly spec?: {
    readonly providerID?: string;
    readonly unschedulable?: boolean;
    readonly taints?: readonly { readonly effect: string }[];
  };
  readonly status?: {
    readonly conditions?: readonly Condition[];
    readonly allocatable?: Strings;
    readonly images?: readonly { readonly names?: readonly string[] | null }[];
  };
}

/** For what only sharpens a check: many users may read no more than their namespace. */
export function ifDenied(error: unknown): undefined {
  if (!hasStatus(error, 403)) throw error;
  return undefined;
}

/** Gives a function that lists the nodes once, when first asked. It gives nothing if the user may not. */
export function nodeReader({ client }: Kubernetes): () => Promise<readonly KubeNode[] | undefined> {
  const address: Address = { apiVersion: 'v1', resource: 'nodes' };
  let reading: Promise<KubeNode[] | undefined> | undefined;
  return () => {
    reading ??= client.list<KubeNode>(address).catch(ifDenied);
    return reading;
  };
}

/** Volumes and pods name a node by this label, which need not be its name. */
export const hostnameOf = ({ metadata }: KubeNode): string => metadata.labels?.[HOSTNAME_LABEL] ?? metadata.name;

export function clusterNode(node: KubeNode): ClusterNode {
  const cordoned = node.spec?.unschedulable ? 'is cordoned' : undefined;
  const outage = holds(node.status?.conditions, 'Ready') ? cordoned : 'is down';
  return { id: hostnameOf(node), name: node.metadata.name, outage };
}

export const isTainted = ({ spec }: KubeNode): boolean =>
  (spec?.taints ?? []).some(({ effect }) => effect !== 'PreferNoSchedule');

/** A cloud may add a node for a pod that has no room, so there a lack of it is no certainty. */
export const mayGrow = (nodes: readonly KubeNode[]): boolean =>
  nodes.some(({ spec }) => spec?.providerID && !/^(kind|k3s|rke2):/.test(spec.providerID));

export const requirementsOf = ({ affinity }: PodSpec): readonly NodeRequirement[] =>
  affinity?.nodeAffinity?.requiredDuringSchedulingIgnoredDuringExecution?.nodeSelectorTerms[0]?.matchExpressions ?? [];

export function suits({ metadata }: KubeNode, pod: PodSpec): boolean {
  const labels = new Map(Object.entries(metadata.labels ?? {}));
  return requirementsOf(pod).every(({ key, operator, values = [] }) => {
    const value = labels.get(key);
    if (operator === 'DoesNotExist') return value === undefined;
    return (value !== undefined && values.includes(value)) === (operator === 'In');
  });
}
