import { type Metadata, openClient } from '../../clients/kubernetes/client.ts';
import type { Cluster } from '../../clients/kubernetes/cluster.ts';
import { execInPod } from '../../clients/kubernetes/exec.ts';
import { hasStatus } from '../../clients/kubernetes/failure.ts';
import { isOwnedBy, ownedBy, SERVICE_LABEL } from '../../compose/translate/kubernetes/labels.ts';
import { labelValue, validName } from '../../compose/translate/kubernetes/names.ts';
import { KINDS } from '../../compose/translate/kubernetes/objects.ts';
import { WORKLOADS } from '../../compose/translate/kubernetes/pod-template.ts';
import { checkServiceNames, replicaOfPod } from '../../package/installer/operating.ts';
import { checkOwner, chooseReplica, type Destination, type StartProcess } from './replica.ts';

interface Pod {
  readonly metadata: Metadata;
  readonly status?: {
    readonly containerStatuses?: readonly {
      readonly name: string;
      readonly ready: boolean;
      readonly state?: { readonly running?: object };
    }[];
  };
}

const ID_ANNOTATION = 'stowage.io/id';
const WORKLOAD_KINDS = KINDS.filter(({ kind }) => WORKLOADS.includes(kind));

/** A pod that is ready is preferred. */
export async function findPod(cluster: Cluster, namespace: string, destination: Destination): Promise<StartProcess> {
  const { installation, service } = destination;
  const client = openClient(cluster);
  const list = async (apiVersion: string, resource: string) => {
    const items = await client.list<Pod>({ apiVersion, resource, namespace }, ownedBy(installation));
    return items.filter(({ metadata }) => isOwnedBy(installation, metadata));
  };
  // A service with no pod is known by its workload. A role that is only for looking into pods may not list those.
  const ifDenied = (error: unknown) => (hasStatus(error, 403) || hasStatus(error, 404) ? [] : Promise.reject(error));
  const [pods, ...lists] = await Promise.all([
    list('v1', 'pods'),
    ...WORKLOAD_KINDS.map(({ apiVersion, plural }) => list(apiVersion, plural).catch(ifDenied)),
  ]);
  const workloads = lists.flat();
  checkOwner(
    destination,
    workloads.map(({ metadata }) => metadata.annotations?.[ID_ANNOTATION]),
  );
  const keys = [...pods, ...workloads].flatMap(({ metadata }) => metadata.labels?.[SERVICE_LABEL] ?? []);
  if (!keys.includes(labelValue(service))) checkServiceNames(installation, [service], keys);

  const running = pods.flatMap(({ metadata, status: { containerStatuses = [] } = {} }) => {
    const own = containerStatuses.find(({ name }) => name === validName(service));
    const isUp = metadata.labels?.[SERVICE_LABEL] === labelValue(service) && !metadata.deletionTimestamp;
    return isUp && own?.state?.running
      ? { name: replicaOfPod(metadata.name), pod: metadata.name, ready: own.ready }
      : [];
  });
  const { pod } = chooseReplica(
    running.sort((a, b) => Number(b.ready) - Number(a.ready)),
    destination,
  );
  return (request) =>
    execInPod(cluster, { apiVersion: 'v1', resource: 'pods', namespace, name: pod }, validName(service), request);
}
