import type { ServiceSpec, TaskSpec } from '../../src/compose/translate/swarm/spec.ts';
import type { ClusterNode } from '../data/homes.ts';

export interface SwarmNode {
  readonly ID: string;
  readonly Spec: { readonly Role?: string; readonly Availability?: string; readonly Labels?: Labels };
  readonly Status: { readonly State: string; readonly Addr?: string };
  readonly ManagerStatus?: { readonly Addr?: string };
  readonly Description?: {
    readonly Hostname?: string;
    readonly Platform?: { readonly Architecture?: string; readonly OS?: string };
    readonly Resources?: { readonly NanoCPUs?: number; readonly MemoryBytes?: number };
    readonly Engine?: { readonly Labels?: Labels };
  };
}

type Labels = ServiceSpec['Labels'];

export function clusterNode({ ID, Spec, Status, Description }: SwarmNode): ClusterNode {
  const unavailable =
    Spec.Availability === 'drain' ? 'is drained' : Spec.Availability === 'pause' ? 'is paused' : undefined;
  return { id: ID, name: Description?.Hostname ?? ID, outage: Status.State === 'ready' ? unavailable : 'is down' };
}

/** Images name an architecture as Go does, and nodes as `uname` does. */
const goArchitecture = (name = '') => ({ x86_64: 'amd64', aarch64: 'arm64' })[name] ?? name;

/** Whether a task's constraints, and the platforms of its image, allow a node. */
export function suits(node: SwarmNode, { Placement: { Constraints = [], Platforms = [] } = {} }: TaskSpec): boolean {
  const { Architecture, OS } = node.Description?.Platform ?? {};
  const runsImage = Platforms.some(
    (platform) =>
      (!platform.Architecture || goArchitecture(platform.Architecture) === goArchitecture(Architecture)) &&
      (!platform.OS || platform.OS === OS),
  );
  return (runsImage || Platforms.length === 0) && Constraints.every((constraint) => meets(node, constraint));
}

function meets(node: SwarmNode, constraint: string): boolean {
  const [, subject = '', comparison, value = ''] = /^\s*(.*?)\s*([=!])=\s*(.*?)\s*$/s.exec(constraint) ?? [];
  const fact = factOf(node, subject);
  // What is not known here, such as an address range, is left to Swarm.
  return fact === undefined || (fact.toLowerCase() === value.toLowerCase()) === (comparison === '=');
}

function factOf({ ID, Spec, Description = {} }: SwarmNode, subject: string): string | undefined {
  const [, owner, label = ''] = /^(node|engine)\.labels\.(.+)$/is.exec(subject) ?? [];
  if (owner) {
    const labels = owner.toLowerCase() === 'node' ? Spec.Labels : Description.Engine?.Labels;
    return new Map(Object.entries(labels ?? {})).get(label) ?? '';
  }
  return new Map([
    ['node.id', ID],
    ['node.hostname', Description.Hostname],
    ['node.role', Spec.Role],
    ['node.platform.os', Description.Platform?.OS],
    ['node.platform.arch', Description.Platform?.Architecture],
  ]).get(subject.toLowerCase());
}
