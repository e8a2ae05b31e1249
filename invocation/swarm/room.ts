import type { PortConfig, ServiceSpec } from '../../src/compose/translate/swarm/spec.ts';
import type { Swarm } from './manager.ts';
import { clusterNode, type SwarmNode, suits } from './nodes.ts';
import type { Snapshot } from './snapshot.ts';
import { hasEnded, isWanted, type WatchedTask } from './tasks.ts';

/** The nodes, and the tasks of every stack that have a place on them. */
export interface Occupancy {
  readonly nodes: readonly SwarmNode[];
  readonly tasks: readonly WatchedTask[];
  /** The specs of all services, by ID. */
  readonly services: ReadonlyMap<string, ServiceSpec>;
}

/** A large swarm has many tasks, so they are read only if a decision needs them. */
export function occupancyReader({ api, nodes }: Swarm, { all }: Snapshot): () => Promise<Occupancy> {
  const services = new Map(all.service.map(({ ID, Spec }) => [ID, Spec]));
  let reading: Promise<Occupancy> | undefined;
  return () => {
    reading ??= api<WatchedTask[]>('GET', '/tasks').then((tasks) => ({ nodes, tasks, services }));
    return reading;
  };
}

export const holdsPlace = (task: WatchedTask): boolean => Boolean(task.NodeID) && isWanted(task) && !hasEnded(task);

const hostPorts = (spec: ServiceSpec | undefined) =>
  (spec?.EndpointSpec?.Ports ?? []).filter(({ PublishMode, PublishedPort }) => PublishMode === 'host' && PublishedPort);

export const usesHostPorts = (spec: ServiceSpec): boolean => hostPorts(spec).length > 0;

export function reservesResources({ TaskTemplate }: ServiceSpec): boolean {
  const { NanoCPUs, MemoryBytes, GenericResources } = TaskTemplate.Resources?.Reservations ?? {};
  return Boolean(NanoCPUs || MemoryBytes || GenericResources?.length);
}

export const portName = ({ PublishedPort, Protocol }: PortConfig) => `${PublishedPort}/${Protocol}`;

/** How many more tasks of a service a node can take, and what sets that limit. */
export function roomOn(node: SwarmNode, spec: ServiceSpec, { tasks, services }: Occupancy): [number, string] {
  const here = tasks.filter((task) => task.NodeID === node.ID && holdsPlace(task));
  const limits: [number, string][] = [];
  const { MaxReplicas } = spec.TaskTemplate.Placement ?? {};
  const own = here.filter(({ ServiceID }) => services.get(ServiceID)?.Name === spec.Name);
  if (MaxReplicas && !spec.Mode.Global) limits.push([MaxReplicas - own.length, 'max_replicas_per_node']);

  const taken = new Set(here.flatMap(({ ServiceID }) => hostPorts(services.get(ServiceID)).map(portName)));
  for (const port of hostPorts(spec).map(portName)) limits.push([taken.has(port) ? 0 : 1, `the host port ${port}`]);

  for (const resource of ['NanoCPUs', 'MemoryBytes'] as const) {
    const [needed, all] = [
      spec.TaskTemplate.Resources?.Reservations?.[resource],
      node.Description?.Resources?.[resource],
    ];
    if (!needed || !all) continue;
    const reserved = here.reduce((sum, { Spec }) => sum + (Spec.Resources?.Reservations?.[resource] ?? 0), 0);
    limits.push([
      Math.floor((all - reserved) / needed),
      `its reservation of ${resource === 'NanoCPUs' ? 'cpus' : 'memory'}`,
    ]);
  }
  const [count, cause] = limits.sort(([a], [b]) => a - b)[0] ?? [Infinity, ''];
  return [Math.max(count, 0), cause];
}

export const openNodes = (spec: ServiceSpec, nodes: readonly SwarmNode[]) =>
  nodes.filter((node) => !clusterNode(node).outage && suits(node, spec.TaskTemplate));

/** Why no node could take a service's task, even with nothing else on it. */
export function whyUnplaceable(spec: ServiceSpec, nodes: readonly SwarmNode[]): string | undefined {
  if (!(spec.Mode.Replicated?.Replicas || spec.Mode.ReplicatedJob?.TotalCompletions)) return undefined;
  const rooms = openNodes(spec, nodes).map((node) => roomOn(node, spec, { nodes, tasks: [], services: new Map() }));
  return rooms.some(([count]) => count > 0)
    ? undefined
    : (rooms[0]?.[1] ?? "its constraints and its image's platforms");
}

/** What would make a `start-first` update wait for ever, for a place that only the old task could free. */
export function whyNoRoomToSurge(spec: ServiceSpec, occupancy: Occupancy): string | undefined {
  const { nodes, tasks, services } = occupancy;
  const own = tasks.filter((task) => holdsPlace(task) && services.get(task.ServiceID)?.Name === spec.Name);
  const rooms = openNodes(spec, nodes)
    .filter(({ ID }) => !spec.Mode.Global || own.some(({ NodeID }) => NodeID === ID))
    .map((node) => roomOn(node, spec, occupancy));
  const replicas = spec.Mode.Replicated?.Replicas ?? 0;
  const fits = spec.Mode.Global
    ? rooms.every(([count]) => count > 0)
    : replicas === 0 || rooms.reduce((sum, [count]) => sum + count, 0) > replicas - own.length;
  const [, cause] = rooms.toSorted(([a], [b]) => a - b)[0] ?? [];
  return fits || own.length === 0 ? undefined : cause;
}
