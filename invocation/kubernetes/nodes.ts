import type { Address } from '../../src/clients/kubernetes/address.ts';
import { hasStatus } from '../../src/clients/kubernetes/failure.ts';
import type { NodeRequirement, PodSpec, Strings, Toleration } from '../../src/compose/translate/kubernetes/pod-spec.ts';
import type { ClusterNode } from '../data/homes.ts';
import type { Kubernetes } from './live.ts';
import { type Condition, holds } from './watched.ts';

export const HOSTNAME_LABEL = 'kubernetes.io/hostname';

interface Taint {
  readonly key: string;
  readonly value?: string;
  readonly effect: string;
}

export interface KubeNode {
  readonly metadata: { readonly name: string; readonly labels?: Strings };
  readonly spec?: {
    readonly providerID?: string;
    readonly unschedulable?: boolean;
    readonly taints?: readonly Taint[];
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

/** Whether the node has a taint that keeps this pod away. */
export const repels = ({ spec }: KubeNode, { tolerations = [] }: PodSpec): boolean =>
  (spec?.taints ?? []).some(
    (taint) => taint.effect !== 'PreferNoSchedule' && !tolerations.some((each) => tolerates(each, taint)),
  );

const tolerates = ({ key, operator, value = '', effect }: Toleration, taint: Taint) =>
  (!key || key === taint.key) &&
  (!effect || effect === taint.effect) &&
  (operator === 'Exists' || value === (taint.value ?? ''));

/** A cloud may add a node for a pod that has no room, so there a lack of it is no certainty. */
export const mayGrow = (nodes: readonly KubeNode[]): boolean =>
  nodes.some(({ spec }) => spec?.providerID && !/^(kind|k3s|rke2):/.test(spec.providerID));

/** A node must meet one of them, if there are any. */
export const nodeTermsOf = ({ affinity }: PodSpec) =>
  affinity?.nodeAffinity?.requiredDuringSchedulingIgnoredDuringExecution?.nodeSelectorTerms ?? [];

export function suits({ metadata }: KubeNode, pod: PodSpec): boolean {
  const labels = new Map(Object.entries(metadata.labels ?? {}));
  const terms = nodeTermsOf(pod);
  const isMet = (requirement: NodeRequirement) => meets(labels.get(requirement.key), requirement);
  return (
    Object.entries(pod.nodeSelector ?? {}).every(([key, value]) => labels.get(key) === value) &&
    (terms.length === 0 || terms.some(({ matchExpressions = [] }) => matchExpressions.every(isMet)))
  );
}

function meets(value: string | undefined, { operator, values = [] }: NodeRequirement): boolean {
  if (value === undefined) return operator === 'DoesNotExist' || operator === 'NotIn';
  if (operator === 'Gt') return Number(value) > Number(values[0]);
  if (operator === 'Lt') return Number(value) < Number(values[0]);
  if (operator === 'In' || operator === 'NotIn') return values.includes(value) === (operator === 'In');
  return operator === 'Exists';
}
