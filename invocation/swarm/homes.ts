import { own } from '../../src/base/json/value.ts';
import type { Project } from '../../src/compose/model.ts';
import { problemAt } from '../../src/compose/translate/problem.ts';
import { NODE_LABEL, objectName } from '../../src/compose/translate/swarm/labels.ts';
import type { Mount, ServiceSpec } from '../../src/compose/translate/swarm/spec.ts';
import { type DataUser, findHomes, type Homes, isOwnData, type LocalData } from '../data/homes.ts';
import type { DataRecord, NodeName } from '../data/record.ts';
import { keyOf, type Swarm } from './manager.ts';
import { clusterNode, suits } from './nodes.ts';
import { holdsPlace, type Occupancy, roomOn, usesHostPorts } from './room.ts';
import type { Snapshot } from './snapshot.ts';
import { newestFirst } from './tasks.ts';
import { dataIdOf, isNodeLocal, type ManagerVolumes, mountsOf } from './volumes.ts';

/** All that tells where an installation's data is. */
export interface Whereabouts {
  readonly snapshot: Snapshot;
  readonly occupancy: Occupancy;
  readonly record: DataRecord;
  readonly manager: ManagerVolumes;
}

interface HomeOptions {
  readonly startAfresh: readonly string[];
  /** The names of the services whose image only the manager is known to have, or whose volumes are filled through it. */
  readonly suitManager: ReadonlySet<string>;
  /** The names of the volumes in which every mount has files of the package. */
  readonly packed: ReadonlySet<string>;
}

export function homesOnSwarm(
  swarm: Swarm,
  project: Project,
  specs: readonly ServiceSpec[],
  whereabouts: Whereabouts,
  { startAfresh, suitManager, packed }: HomeOptions,
): Homes {
  const { occupancy, manager } = whereabouts;
  const load = new Map(swarm.nodes.map(({ ID }) => [ID, 0]));
  for (const { NodeID = '' } of occupancy.tasks.filter(holdsPlace)) load.set(NodeID, (load.get(NodeID) ?? 0) + 1);

  const users = specs.flatMap((spec): DataUser[] => {
    if (!needsHome(spec, manager)) return [];
    const mounts = dataMounts(spec, manager);
    // A path is one of the machine that the user talks to, as under Compose.
    const wantsManager = suitManager.has(spec.Name) || mounts.some(({ Type }) => Type === 'bind');
    const rank = (node: Swarm['nodes'][number]) =>
      (wantsManager && node.ID === manager.nodeId ? -2e6 : 0) +
      (roomOn(node, spec, occupancy)[0] > 0 ? -1e6 : 0) +
      (load.get(node.ID) ?? 0);
    const allowed = swarm.nodes.filter((node) => suits(node, spec.TaskTemplate)).sort((a, b) => rank(a) - rank(b));
    const [likely] = allowed;
    if (likely) load.set(likely.ID, (load.get(likely.ID) ?? 0) + 1);
    return [
      {
        key: keyOf(swarm, spec),
        data: mounts.map((mount) => ({
          ...localData(swarm, project, mount, whereabouts),
          isPacked: packed.has(mount.Source ?? ''),
        })),
        allowed: allowed.map(({ ID }) => ID),
        runsOn: nodesOf(spec.Name, whereabouts),
      },
    ];
  });
  const homes = findHomes(users, { project, nodes: swarm.nodes.map(clusterNode), startAfresh, warn: swarm.warn });
  warnOfCopies(swarm, project, specs, manager, homes);
  return homes;
}

/** Whether a service has data on one node, and so must stay there. */
export const needsHome = (spec: ServiceSpec, manager: ManagerVolumes): boolean =>
  dataMounts(spec, manager).length > 0 && !spreads(spec);

/** A folder counts only for a service with no placement, since one that has some may have it on shared storage. */
function dataMounts(spec: ServiceSpec, manager: ManagerVolumes): Mount[] {
  const { Constraints, Preferences } = spec.TaskTemplate.Placement ?? {};
  const isPlaced = Boolean(Constraints?.length || Preferences?.length);
  return mountsOf(spec).filter((mount) =>
    mount.Type === 'bind'
      ? !isPlaced && !mount.ReadOnly && isOwnData(dataIdOf(mount) ?? '')
      : isNodeLocal(mount, manager),
  );
}

/** Whether its replicas are meant for different nodes, or cannot share one. */
function spreads(spec: ServiceSpec): boolean {
  const { Global, GlobalJob, Replicated, ReplicatedJob } = spec.Mode;
  const { MaxReplicas = Infinity, Preferences = [] } = spec.TaskTemplate.Placement ?? {};
  const replicas = Replicated?.Replicas ?? ReplicatedJob?.MaxConcurrent ?? 1;
  if (Global || GlobalJob) return true;
  return replicas > 1 && (replicas > (MaxReplicas || Infinity) || Preferences.length > 0 || usesHostPorts(spec));
}

function localData(swarm: Swarm, project: Project, mount: Mount, whereabouts: Whereabouts): LocalData {
  const { snapshot, record, manager } = whereabouts;
  const [id = '', source = ''] = [dataIdOf(mount), mount.Source];
  const [key = source] = [...project.volumes].find((each) => objectName(swarm.stack, ...each) === source) ?? [];
  const recorded = own(record, id);
  if (recorded) return { id, key, nodes: [recorded] };

  const holders = snapshot.own.service.filter(
    ({ Spec }) => !Spec.Mode.Global && mountsOf(Spec).some((each) => dataIdOf(each) === id),
  );
  const seen = holders.flatMap(({ Spec }) => Spec.Labels[NODE_LABEL] ?? nodesOf(Spec.Name, whereabouts));
  const ids = seen.length === 0 && mount.Type === 'volume' && manager.volumes.has(source) ? [manager.nodeId] : seen;
  return { id, key, nodes: [...new Set(ids)].map((each) => nodeName(swarm, each)) };
}

export function nodeName({ nodes }: Swarm, id: string): NodeName {
  return { id, name: nodes.find(({ ID }) => ID === id)?.Description?.Hostname ?? id };
}

/** Where a service runs, or else where it last did. */
function nodesOf(service: string, { occupancy: { tasks, services } }: Whereabouts): string[] {
  const started = newestFirst(
    tasks.filter((task) => services.get(task.ServiceID)?.Name === service && task.Status.ContainerStatus?.ContainerID),
  );
  const running = started.filter(holdsPlace);
  return [...new Set((running.length > 0 ? running : started.slice(0, 1)).flatMap(({ NodeID }) => NodeID ?? []))];
}

function warnOfCopies(
  swarm: Swarm,
  project: Project,
  specs: readonly ServiceSpec[],
  manager: ManagerVolumes,
  homes: Homes,
) {
  for (const spec of swarm.nodes.length > 1 ? specs : []) {
    const [key, replicas] = [keyOf(swarm, spec), spec.Mode.Replicated?.Replicas ?? 0];
    const written = dataMounts(spec, manager).find(({ ReadOnly }) => !ReadOnly);
    if (!written || replicas < 2) continue;
    const [home, data] = [homes.ofServices.get(key), dataIdOf(written)];
    const complaint = home
      ? `has all its replicas on the node ${home.name}, where they share the ${data}`
      : `has a different ${data} on each node, and may move to a node that has none yet`;
    if (home || spreads(spec)) {
      swarm.warn(problemAt(project, ['services', key], complaint, 'To share data between nodes, use network storage.'));
    }
  }
}

/** The constraint that keeps a service on its node, unless its own leave it no other. */
export function keptAt(swarm: Swarm, spec: ServiceSpec, home: NodeName | undefined): ServiceSpec {
  const task = spec.TaskTemplate;
  const { Constraints = [] } = task.Placement ?? {};
  const [only, other] = swarm.nodes.filter((node) => suits(node, task));
  if (!home || (Constraints.length > 0 && only?.ID === home.id && !other)) return spec;
  return {
    ...spec,
    Labels: { ...spec.Labels, [NODE_LABEL]: home.id },
    TaskTemplate: { ...task, Placement: { ...task.Placement, Constraints: [...Constraints, constraintFor(home.id)] } },
  };
}

export const constraintFor = (node: string | undefined): string => `node.id == ${node}`;
