import { own } from '../../src/base/json/value.ts';
import type { Project } from '../../src/compose/model.ts';
import type { Defined } from '../../src/compose/translate/kubernetes/manifests.ts';
import { objectName } from '../../src/compose/translate/kubernetes/names.ts';
import type { Workload } from '../../src/compose/translate/kubernetes/objects.ts';
import type { NodeRequirement } from '../../src/compose/translate/kubernetes/pod-spec.ts';
import { hasReplicas, templateOf } from '../../src/compose/translate/kubernetes/pod-template.ts';
import { mapBounded, memoized } from '../collections.ts';
import type { DataMount } from '../data/hidden.ts';
import { type DataUser, findHomes, type Homes, isOwnData, type LocalData } from '../data/homes.ts';
import { type DataRecord, isVolume, nameIn } from '../data/record.ts';
import { claimTemplatesOf, replicaClaim } from './claim-templates.ts';
import { readRecord } from './data-record.ts';
import { type Kubernetes, ownContainer, readObject } from './live.ts';
import {
  clusterNode,
  HOSTNAME_LABEL,
  hostnameOf,
  ifDenied,
  type KubeNode,
  nodeTermsOf,
  repels,
  suits,
} from './nodes.ts';
import { hostPortsOf, isOnePerNode } from './room.ts';
import { isWorkload, keyOf, type Survey, withAnnotations, withPodSpec } from './workloads.ts';

/** On a workload: the node to which it is kept for its data. */
const NODE_ANNOTATION = 'stowage.io/node';

interface PersistentVolume {
  readonly spec: {
    readonly hostPath?: object;
    readonly nodeAffinity?: {
      readonly required?: {
        readonly nodeSelectorTerms: readonly { readonly matchExpressions?: readonly NodeRequirement[] }[];
      };
    };
  };
}

/** The scheduler follows a volume that names its node. It knows nothing of a folder, nor of a volume that is one. */
interface Storage extends LocalData {
  readonly isFollowed: boolean;
}

/** The objects, with their workloads kept with their data. */
export interface DataPlan {
  readonly objects: readonly Defined[];
  readonly homes?: Homes;
  /** Absent if it stays as it is. */
  readonly record?: DataRecord;
}

/** The claim of the first replica stands for those of all. */
export function dataMountsOf(workload: Workload): DataMount[] {
  const { containers, volumes = [] } = templateOf(workload).spec;
  const mounts = ownContainer(workload.metadata.name, containers)?.volumeMounts ?? [];
  return mounts.map(({ name, mountPath, subPath, readOnly }) => {
    const place = { target: mountPath, subpath: subPath, isReadOnly: readOnly };
    if (claimTemplatesOf(workload).some(({ metadata }) => metadata.name === name))
      return { ...place, source: `volume ${replicaClaim(workload, name, 0)}`, isPerReplica: true };
    const { persistentVolumeClaim: claim, hostPath, emptyDir } = volumes.find((volume) => volume.name === name) ?? {};
    const source = claim ? `volume ${claim.claimName}` : hostPath && `folder ${hostPath.path.replace(/(.)\/+$/, '$1')}`;
    const isAnonymousVolume = emptyDir !== undefined && !emptyDir.medium && name.startsWith('volumes-');
    return { ...place, source, isAnonymousVolume };
  });
}

/** The IDs of what may be local to a node. A service with a placement of its own may have its folders on shared storage. */
function dataOf(workload: Workload): string[] {
  const { spec } = templateOf(workload);
  const replicas = hasReplicas(workload) ? (workload.spec.replicas ?? 1) : 1;
  const hasHostPort = hostPortsOf(spec).length > 0;
  const isPlaced =
    nodeTermsOf(spec).length > 0 || spec.nodeSelector !== undefined || spec.topologySpreadConstraints !== undefined;
  const spreads = replicas > 1 && (hasHostPort || isOnePerNode(spec));
  if (workload.kind === 'DaemonSet') return [];
  // The replicas' own claims may be on different nodes, and the scheduler follows each.
  const shared = dataMountsOf(workload).filter(({ isPerReplica }) => !isPerReplica);
  return shared.flatMap(({ source = '', isReadOnly }) =>
    isVolume(source) || (!isPlaced && !spreads && !isReadOnly && isOwnData(source)) ? source : [],
  );
}

export async function planData(
  kube: Kubernetes,
  objects: readonly Defined[],
  { project, survey, startAfresh }: { project: Project; survey: Survey; startAfresh: readonly string[] },
): Promise<DataPlan> {
  const workloads = objects.flatMap(({ path, object }) =>
    isWorkload(object) && dataOf(object).length > 0 ? { path, object } : [],
  );
  const nodes = workloads.length > 0 ? await survey.nodes() : undefined;
  if (!nodes?.length) return { objects };

  const before = await readRecord(kube);
  const storageOf = memoized((id) => findStorage(kube, id, { project, survey, nodes, record: before }));
  const users = await mapBounded(workloads, async (defined): Promise<Omit<DataUser, 'data'> & { data: Storage[] }> => {
    const { spec } = templateOf(defined.object);
    const suitable = nodes.filter((node) => suits(node, spec));
    return {
      key: keyOf(defined),
      data: (await Promise.all(dataOf(defined.object).map(storageOf))).filter((each) => each !== undefined),
      allowed: suitable.toSorted((a, b) => Number(repels(a, spec)) - Number(repels(b, spec))).map(hostnameOf),
      runsOn: await nodesOf(survey, defined.object, nodes),
    };
  });
  const situation = { project, nodes: nodes.map(clusterNode), startAfresh, warn: kube.warn };
  const homes = findHomes(
    users.filter(({ data }) => data.length > 0),
    situation,
  );

  const unfollowed = users.flatMap(({ key, data }) =>
    data.filter(({ isFollowed }) => !isFollowed).map(({ id }) => ({ key, id })),
  );
  const kept = objects.map((defined) => {
    const { object } = defined;
    const home = unfollowed.some(({ key }) => key === keyOf(defined)) && homes.ofServices.get(keyOf(defined));
    // On the only node there is, a constraint would restart the pods for nothing.
    const isNeeded =
      home &&
      isWorkload(object) &&
      (nodes.length > 1 || survey.liveOf(object)?.metadata.annotations?.[NODE_ANNOTATION]);
    return isNeeded ? { ...defined, object: keptAt(object, home.id) } : defined;
  });
  const placed = [...homes.ofData].filter(
    ([id]) => unfollowed.some((each) => each.id === id) && (nodes.length > 1 || own(before, id)),
  );
  const record = Object.fromEntries(placed.map(([id, home]) => [id, { id: home.id, name: home.name }]));
  return { objects: kept, homes, record: placed.length > 0 ? { ...before, ...record } : undefined };
}

/** Nothing for a claim that is not bound yet, or whose volume any node can mount. */
async function findStorage(
  kube: Kubernetes,
  id: string,
  {
    project,
    survey,
    nodes,
    record,
  }: { project: Project; survey: Survey; nodes: readonly KubeNode[]; record: DataRecord },
): Promise<Storage | undefined> {
  const name = nameIn(id);
  const [key = name] = [...project.volumes].find((each) => objectName(kube.installation, ...each) === name) ?? [];
  const named = (hostname: string) => ({
    id: hostname,
    name: nodes.find((node) => hostnameOf(node) === hostname)?.metadata.name ?? hostname,
  });
  if (isVolume(id)) {
    const volume = await volumeOf(kube, name, survey);
    const terms = volume?.spec.nodeAffinity?.required?.nodeSelectorTerms ?? [];
    const hosts = terms
      .flatMap(({ matchExpressions = [] }) => matchExpressions)
      .filter((each) => each.key === HOSTNAME_LABEL && each.operator === 'In');
    const [host, other] = hosts.flatMap(({ values }) => values ?? []);
    if (host && !other) return { id, key, nodes: [named(host)], isFollowed: true };
    if (terms.length > 0 || !volume?.spec.hostPath) return undefined;
  }
  const recorded = own(record, id);
  const holders = survey.owned
    .filter(isWorkload)
    .filter((live) => live.kind !== 'DaemonSet' && dataMountsOf(live).some(({ source }) => source === id));
  const seen = recorded ? [] : (await Promise.all(holders.map((live) => nodesOf(survey, live, nodes)))).flat();
  return { id, key, nodes: recorded ? [recorded] : [...new Set(seen)].map(named), isFollowed: false };
}

async function volumeOf(kube: Kubernetes, name: string, { owned }: Survey): Promise<PersistentVolume | undefined> {
  const kind = 'PersistentVolumeClaim';
  const claim =
    owned.find((live) => live.kind === kind && live.metadata.name === name) ?? (await readObject(kube, { kind, name }));
  const volumeName = claim?.kind === kind ? claim.spec.volumeName : undefined;
  if (!volumeName) return undefined;
  return kube.client
    .get<PersistentVolume>({ apiVersion: 'v1', resource: 'persistentvolumes', name: volumeName })
    .catch(ifDenied);
}

async function nodesOf(survey: Survey, workload: Workload, nodes: readonly KubeNode[]): Promise<string[]> {
  const names = (await survey.podsOf(workload)).map(({ spec }) => spec.nodeName);
  return nodes.filter(({ metadata }) => names.includes(metadata.name)).map(hostnameOf);
}

function keptAt(workload: Workload, hostname: string): Workload {
  const { spec } = templateOf(workload);
  const there = { key: HOSTNAME_LABEL, operator: 'In', values: [hostname] } as const;
  const terms = nodeTermsOf(spec);
  const nodeSelectorTerms =
    terms.length > 0
      ? terms.map((term) => ({ ...term, matchExpressions: [...(term.matchExpressions ?? []), there] }))
      : [{ matchExpressions: [there] }];
  const nodeAffinity = {
    ...spec.affinity?.nodeAffinity,
    requiredDuringSchedulingIgnoredDuringExecution: { nodeSelectorTerms },
  };
  return withAnnotations(withPodSpec(workload, { affinity: { ...spec.affinity, nodeAffinity } }), {
    [NODE_ANNOTATION]: hostname,
  });
}
