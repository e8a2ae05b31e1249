import { ApiError } from '../../src/clients/kubernetes/failure.ts';
import type { Deployment, Workload } from '../../src/compose/translate/kubernetes/objects.ts';
import type { Container, PodSpec } from '../../src/compose/translate/kubernetes/pod-spec.ts';
import { hasReplicas, templateOf } from '../../src/compose/translate/kubernetes/pod-template.ts';
import { amountOf } from '../../src/compose/translate/kubernetes/values.ts';
import type { Kubernetes } from './live.ts';
import { clusterNode, ifDenied, type KubeNode, repels, suits } from './nodes.ts';
import type { Pod } from './watched.ts';
import type { Survey } from './workloads.ts';

type Containers = { readonly containers: readonly Pick<Container, 'ports' | 'resources'>[] };

const requestOf = ({ containers }: Containers, resource: string) =>
  containers.reduce((sum, { resources }) => sum + amountOf(resources?.requests?.[resource]), 0);

export const hostPortsOf = ({ containers }: Containers): string[] =>
  containers.flatMap(({ ports = [] }) =>
    ports.flatMap(({ hostPort, protocol }) => (hostPort ? `${hostPort}/${protocol.toLowerCase()}` : [])),
  );

export const isOnePerNode = ({ affinity }: PodSpec): boolean =>
  affinity?.podAntiAffinity?.requiredDuringSchedulingIgnoredDuringExecution !== undefined;

/** How many more such pods a node can take beside `pods`, and what sets that limit. `own` are those of the same service. */
function roomOn(node: KubeNode, wanted: PodSpec, pods: readonly Pod[], own: readonly Pod[]): [number, string] {
  const isHere = ({ spec }: Pod) => spec.nodeName === node.metadata.name;
  const here = pods.filter(isHere);
  const limits: [number, string][] = [];
  if (isOnePerNode(wanted)) limits.push([own.some(isHere) ? 0 : 1, 'max_replicas_per_node']);
  const taken = new Set(here.flatMap(({ spec }) => hostPortsOf(spec)));
  for (const port of hostPortsOf(wanted)) limits.push([taken.has(port) ? 0 : 1, `the host port ${port}`]);
  for (const resource of ['cpu', 'memory']) {
    const [needed, all] = [requestOf(wanted, resource), amountOf(node.status?.allocatable?.[resource])];
    const requested = here.reduce((sum, { spec }) => sum + requestOf(spec, resource), 0);
    if (needed && all)
      limits.push([Math.max(0, Math.floor((all - requested) / needed)), `its reservation of ${resource}`]);
  }
  return limits.sort(([a], [b]) => a - b)[0] ?? [Infinity, ''];
}

/** A DaemonSet is content with none. */
function podsWanted(workload: Workload): number {
  if (hasReplicas(workload)) return workload.spec.replicas ?? 1;
  if (workload.kind === 'CronJob') return workload.spec.jobTemplate.spec.completions;
  return workload.kind === 'Job' ? workload.spec.completions : 0;
}

/** Why no node could take a workload's pod, even with nothing else on it. */
export function whyUnplaceable(workload: Workload, nodes: readonly KubeNode[]): string | undefined {
  const { spec } = templateOf(workload);
  const rooms = nodes.filter((node) => suits(node, spec)).map((node) => roomOn(node, spec, [], []));
  if (podsWanted(workload) === 0 || nodes.length === 0 || rooms.some(([room]) => room > 0)) return undefined;
  return rooms[0]?.[1] ?? 'its constraints';
}

export const startsFirst = (workload: Workload): workload is Deployment =>
  workload.kind === 'Deployment' && workload.spec.strategy?.rollingUpdate?.maxUnavailable === 0;

/** What leaves no node with room for one more pod of a Deployment, once the services in `dropped` have gone. */
export async function whyNoRoomToSurge(
  kube: Kubernetes,
  wanted: Deployment,
  survey: Survey,
  dropped: readonly Workload[],
) {
  const { client, namespace } = kube;
  const [own, nodes] = await Promise.all([survey.podsOf(wanted), survey.nodes()]);
  if (own.length === 0 || wanted.spec.replicas === 0 || !nodes) return undefined;
  const list = (where?: string) =>
    client.list<Pod>(
      { apiVersion: 'v1', resource: 'pods', namespace: where },
      undefined,
      'status.phase!=Succeeded,status.phase!=Failed',
    );
  const leaving = new Set((await Promise.all(dropped.map(survey.podsOf))).flat().map(({ metadata }) => metadata.uid));
  const all = (await list().catch(ifDenied)) ?? (await list(namespace));
  const pods = all.filter(({ metadata }) => !metadata.deletionTimestamp && !leaving.has(metadata.uid));

  const { spec } = wanted.spec.template;
  // The cluster may add tolerations that the template does not show.
  const tolerates = (node: KubeNode) =>
    !repels(node, spec) || own.some((pod) => pod.spec.nodeName === node.metadata.name);
  const rooms = nodes
    .filter((node) => !clusterNode(node).outage && suits(node, spec) && tolerates(node))
    .map((node) => roomOn(node, spec, pods, own));
  const placed = own.filter((pod) => pod.spec.nodeName).length;
  const needed = 1 + Math.min(0, (wanted.spec.replicas ?? placed) - placed);
  return rooms.reduce((sum, [room]) => sum + room, 0) >= needed ? undefined : rooms[0]?.[1];
}

/** Whether the namespace's quota forbids one more pod of a Deployment. */
export async function exceedsQuota({ client, namespace }: Kubernetes, { metadata, spec: { template } }: Deployment) {
  const pod = { ...template, metadata: { ...template.metadata, name: `${metadata.name}-trial` } };
  return client.tryCreate({ apiVersion: 'v1', resource: 'pods', namespace }, pod).then(
    () => false,
    (error: unknown) => error instanceof ApiError && /exceeded quota/.test(error.said?.message ?? ''),
  );
}
