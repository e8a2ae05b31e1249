import { hasStatus } from '../../src/clients/kubernetes/failure.ts';
import { ownedBy, SERVICE_LABEL } from '../../src/compose/translate/kubernetes/labels.ts';
import { templateOf } from '../../src/compose/translate/kubernetes/pod-template.ts';
import { groupBy, mapBounded } from '../collections.ts';
import { LOG_LINES, type ReadLogs } from '../health.ts';
import type { Watch } from '../orchestrator.ts';
import { healthOf } from './health.ts';
import { type Inventory, readInUse, readInventory } from './inventory.ts';
import { type Kubernetes, ownContainer, readObject, WORKLOADS } from './live.ts';
import { failedStepOf, type PodObservation, SCALE_UPS } from './pod-health.ts';
import { secretNamesIn } from './secret-names.ts';
import { type ClusterEvent, holds, type Owned, ownerOf, type Pod, type WatchedWorkload } from './watched.ts';

const REVISION = 'deployment.kubernetes.io/revision';
const TEMPLATE_GENERATION = 'deprecated.daemonset.template.generation';

type List = ReturnType<typeof lister>;

/** Each poll makes a few list calls, however many services there are. Only the workloads must be readable. */
export function openWatch(kube: Kubernetes): Watch {
  const list = lister(kube);
  const owned = ownedBy(kube.installation);
  /** The ReplicaSet of each revision. Old ones pile up, so they are listed only when a revision is new. */
  let replicaSets: Map<string, string> | undefined = new Map();
  const revision = (uid: string | undefined, { annotations }: Pick<Owned['metadata'], 'annotations'>) =>
    `${uid}/${annotations?.[REVISION]}`;
  async function readReplicaSets(): Promise<void> {
    const sets = await list<Owned>('apps/v1', 'replicasets', owned);
    replicaSets = sets && new Map(sets.map((set) => [revision(ownerOf(set), set.metadata), set.metadata.uid]));
  }

  let inventory: Inventory | undefined;

  return async () => {
    const noted = inventory ? Promise.resolve(inventory) : readInventory(kube);
    const workloads = (await readInUse(kube, noted, WORKLOADS)) as WatchedWorkload[];
    inventory = await noted;
    const setOf = ({ metadata }: WatchedWorkload) => replicaSets?.get(revision(metadata.uid, metadata));
    const hasNewRevision = replicaSets && workloads.some((each) => each.kind === 'Deployment' && !setOf(each));
    const [pods] = await Promise.all([list<Pod>('v1', 'pods', owned), hasNewRevision && readReplicaSets()]);
    const byService = groupBy(pods ?? [], ({ metadata }) => metadata.labels?.[SERVICE_LABEL]);

    const judge = (events: ReadonlyMap<string | undefined, ClusterEvent[]>) =>
      workloads.map((workload) => {
        const all = byService.get(workload.metadata.labels?.[SERVICE_LABEL]) ?? [];
        const owner = workload.kind === 'Deployment' ? setOf(workload) : workload.metadata.uid;
        const observations = currentPods(workload, owner, all).map((pod) => {
          const name = ownContainer(workload.metadata.name, templateOf(workload).spec.containers)?.name;
          const container = pod.status?.containerStatuses?.find((each) => each.name === name);
          const seen = { pod, container, events: events.get(pod.metadata.uid) ?? [] };
          return { ...seen, logs: logsOf(kube, seen) };
        });
        return healthOf({
          workload,
          pods: pods && owner ? observations : undefined,
          hasTerminating: all.some(({ metadata }) => metadata.deletionTimestamp),
          events: events.get(workload.metadata.uid) ?? [],
        });
      });
    const health = judge(new Map());
    return health.some((each) => 'reason' in each) ? judge(await readEvents(list, pods ?? [])) : health;
  };
}

function currentPods(
  { kind, metadata, status }: WatchedWorkload,
  owner: string | undefined,
  pods: readonly Pod[],
): Pod[] {
  const generation = kind === 'DaemonSet' ? metadata.annotations?.[TEMPLATE_GENERATION] : undefined;
  return pods
    .filter((pod) => (kind === 'CronJob' || ownerOf(pod) === owner) && !pod.metadata.deletionTimestamp)
    .filter(
      (pod) => kind !== 'StatefulSet' || pod.metadata.labels?.['controller-revision-hash'] === status?.updateRevision,
    )
    .filter((pod) => !generation || pod.metadata.labels?.['pod-template-generation'] === generation)
    .sort((a, b) => b.metadata.creationTimestamp.localeCompare(a.metadata.creationTimestamp));
}

async function readEvents(list: List, pods: readonly Pod[]) {
  const isCrowded = pods.some(({ status }) => holds(status?.conditions, 'PodScheduled', 'False'));
  const selectors = ['type=Warning', ...(isCrowded ? SCALE_UPS.map((reason) => `reason=${reason}`) : [])];
  const lists = await Promise.all(selectors.map((fields) => list<ClusterEvent>('v1', 'events', undefined, fields)));
  return groupBy(
    lists.flatMap((events) => events ?? []),
    ({ involvedObject }) => involvedObject.uid,
  );
}

/** Gives nothing for what the user may not list, and says so once. */
function lister({ client, namespace, warn }: Kubernetes) {
  const denied = new Set<string>();
  return async <Item>(apiVersion: string, resource: string, labels?: string, fields?: string) => {
    if (denied.has(resource)) return undefined;
    return client.list<Item>({ apiVersion, resource, namespace }, labels, fields).catch((error: unknown) => {
      if (!hasStatus(error, 403)) throw error;
      const hint = 'Without that, the cause of a failure may not show.';
      if (!denied.has(resource)) warn({ message: error.problems[0].message, hint });
      denied.add(resource);
      return undefined;
    });
  };
}

/** The output of the container that has crashed, if one has, and then what its healthcheck last said. */
function logsOf(kube: Kubernetes, { pod, container, events }: Omit<PodObservation, 'logs'>): ReadLogs {
  const address = { apiVersion: 'v1', resource: 'pods', namespace: kube.namespace, name: pod.metadata.name };
  const read = (previous: boolean) =>
    kube.client.logs(address, {
      container: failedStepOf(pod)?.name ?? container?.name,
      tailLines: `${LOG_LINES}`,
      previous: `${previous}`,
    });
  return async () => {
    const isRestarted = Boolean(container?.state?.running && container.lastState?.terminated);
    const output = await read(isRestarted).catch(() => read(!isRestarted));
    const probe = events.findLast(({ reason }) => reason === 'Unhealthy')?.message ?? '';
    const text = /failed:\s*\S/.test(probe) ? `${output}\n${probe}` : output;
    return { text, secrets: await secretsOf(kube, pod) };
  };
}

/**
 * The values of a pod's secrets, to mask in its logs. They are read from the cluster, as this run may not know them
 * all.
 */
async function secretsOf(kube: Kubernetes, { spec }: Pod): Promise<Buffer[]> {
  const names = [...new Set(secretNamesIn(spec))];
  const secrets = await mapBounded(names, (name) => readObject(kube, { kind: 'Secret', name }));
  const values = secrets.flatMap((secret) => (secret && 'data' in secret ? Object.values(secret.data ?? {}) : []));
  return values.map((value) => Buffer.from(value, 'base64'));
}
