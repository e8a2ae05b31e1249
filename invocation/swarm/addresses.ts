import { waitUntil } from '../../src/base/retry.ts';
import { STACK_LABEL } from '../../src/compose/translate/swarm/labels.ts';
import type { PortConfig } from '../../src/compose/translate/swarm/spec.ts';
import { VARIABLES } from '../../src/package/installer/contract.ts';
import { type Address, portAddress } from '../addresses.ts';
import { type LiveService, stackServices, withLabel } from './api.ts';
import { keyOf, type Swarm } from './manager.ts';
import type { SwarmNode } from './nodes.ts';
import { holdsPlace, openNodes } from './room.ts';
import { isOfVersion, type WatchedTask } from './tasks.ts';

const ALLOCATION_MS = 2000;

const portsOf = ({ Spec }: LiveService) => Spec.EndpointSpec?.Ports ?? [];
const isOnNode = ({ PublishMode }: PortConfig) => PublishMode === 'host';

export async function readAddresses(swarm: Swarm): Promise<Address[]> {
  const { api, nodes, stack } = swarm;
  const services = await publishingServices(swarm);
  if (services.length === 0) return [];
  const [tasks, managerId] = await Promise.all([
    services.flatMap(portsOf).some(isOnNode)
      ? api<WatchedTask[]>('GET', '/tasks', { query: withLabel(STACK_LABEL, stack) })
      : [],
    nodes.length > 1
      ? api<{ Swarm: { NodeID: string } }>('GET', '/info').then(({ Swarm }) => Swarm.NodeID)
      : nodes[0]?.ID,
  ]);
  // The name by which the user reaches the manager is worth more than its address inside the swarm.
  const hostOf = (id: string | undefined) =>
    (id === managerId && process.env[VARIABLES.targetHost]) || addressOf(nodes.find(({ ID }) => ID === id));

  return services.flatMap((service) =>
    portsOf(service).flatMap((port): Address[] => {
      const at = (node: string | undefined, actual: readonly PortConfig[] = []): Address => {
        const published = port.PublishedPort || actual.find((each) => isChosenFor(each, port, service))?.PublishedPort;
        const host = node && hostOf(node);
        const note = !published ? 'Swarm has yet to choose the port' : host ? undefined : 'on the node that runs it';
        const address = portAddress(host, { published, target: port.TargetPort, protocol: port.Protocol });
        return { service: keyOf(swarm, service.Spec), address, note };
      };
      if (!isOnNode(port)) return [at(managerId, service.Endpoint?.Ports)];
      const placed = tasks.filter(
        (task) => task.ServiceID === service.ID && holdsPlace(task) && isOfVersion(task, service.Spec),
      );
      if (placed.length > 0) return placed.map(({ NodeID, Status }) => at(NodeID, Status.PortStatus?.Ports));
      const [only, other] = openNodes(service.Spec, nodes);
      return [at(other ? undefined : only?.ID)];
    }),
  );
}

/** Swarm picks the ports that the file leaves open a moment after it has accepted a service. */
async function publishingServices(swarm: Swarm): Promise<LiveService[]> {
  let services: LiveService[] = [];
  const isAllocated = (service: LiveService) =>
    portsOf(service).every((port) => port.PublishedPort || isOnNode(port)) ||
    service.Endpoint?.Ports?.length === portsOf(service).length;
  await waitUntil(async () => {
    services = (await stackServices(swarm)).filter(
      (service) => portsOf(service).length > 0 && service.Spec.Mode.Replicated?.Replicas !== 0,
    );
    return services.every(isAllocated);
  }, ALLOCATION_MS);
  return services;
}

/** Whether Swarm has picked `actual` for a port that the file leaves open. */
const isChosenFor = (actual: PortConfig, port: PortConfig, service: LiveService) =>
  actual.TargetPort === port.TargetPort &&
  actual.Protocol === port.Protocol &&
  !portsOf(service).some(({ PublishedPort }) => PublishedPort === actual.PublishedPort);

/** A manager may give 0.0.0.0 as its own. */
function addressOf(node: SwarmNode | undefined): string | undefined {
  const known = [node?.Status.Addr, node?.ManagerStatus?.Addr?.replace(/^\[|\]?:\d+$/g, '')];
  return known.find((address) => address && address !== '0.0.0.0') ?? node?.Description?.Hostname;
}
