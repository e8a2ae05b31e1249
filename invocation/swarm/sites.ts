import { sha256 } from '../../src/base/digest.ts';
import type { Project } from '../../src/compose/model.ts';
import { problemAt } from '../../src/compose/translate/problem.ts';
import type { Groundwork } from '../../src/compose/translate/swarm/folders.ts';
import { isJob } from '../../src/compose/translate/swarm/scheduling.ts';
import type { ServiceSpec } from '../../src/compose/translate/swarm/spec.ts';
import { groupBy } from '../collections.ts';
import type { DataPlan } from './data.ts';
import { keyOf, type Swarm } from './manager.ts';
import { openNodes } from './room.ts';
import { isNodeLocal, mountsOf } from './volumes.ts';

/** What a service needs before it starts, and where. */
export interface Site extends Groundwork {
  /** Whether the engine that is being talked to may run the service. */
  readonly isOnManager: boolean;
  /** The IDs of the other nodes that may. */
  readonly otherNodes: readonly string[];
  /** Whether it may start on a node that joins later, which lacks its folders until the next deploy. */
  readonly isRoaming: boolean;
}

interface Placed {
  /** With the constraints that keep them with their data. */
  readonly specs: readonly ServiceSpec[];
  readonly groundwork: ReadonlyMap<string, Groundwork>;
  readonly data: DataPlan;
  readonly live: ReadonlyMap<string, ServiceSpec>;
}

/** The names of the volumes in which every mount has files of the package. */
export function packedVolumes(all: readonly Groundwork[]): Set<string> {
  const mounts = groupBy(
    all.flatMap(({ volumes }) => volumes),
    ({ mount }) => mount.Source ?? '',
  );
  return new Set(
    [...mounts].flatMap(([name, uses]) => (uses.every(({ contents }) => contents.files.length > 0) ? name : [])),
  );
}

/** On a service that is not kept to one node: a digest of the nodes that were given its folders. */
const PREPARED_LABEL = 'io.stowage.prepared';

/** A new node then counts as a change, which restarts nothing. */
export function withPreparedLabel(spec: ServiceSpec, site: Site | undefined): ServiceSpec {
  if (!site?.isRoaming) return spec;
  const nodes = sha256([site.isOnManager, ...site.otherNodes.toSorted()].join());
  return { ...spec, Labels: { ...spec.Labels, [PREPARED_LABEL]: nodes } };
}

export function sitesOf(swarm: Swarm, project: Project, { specs, groundwork, data: { manager, homes }, live }: Placed) {
  const sites = new Map<string, Site>();
  for (const spec of specs) {
    const work = groundwork.get(spec.Name);
    if (!manager || !work || work.volumes.length + work.sources.length === 0) continue;
    const nodes = openNodes(spec, swarm.nodes);
    const others = nodes.map(({ ID }) => ID).filter((id) => id !== manager.nodeId);
    // Any node can fill a volume that is on the network.
    const isLocal = work.volumes.some(({ mount }) => isNodeLocal(mount, manager));
    const isOnManager = others.length < nodes.length;
    sites.set(spec.Name, {
      volumes: work.volumes,
      sources: isOnManager ? work.sources : [],
      isOnManager: isOnManager || !isLocal,
      otherNodes: isLocal ? others : [],
      isRoaming: isLocal && !homes?.ofServices.has(keyOf(swarm, spec)) && !isJob(spec),
    });

    const before = live.get(spec.Name);
    const fresh = work.sources.filter((path) => !(before && mountsOf(before).some(({ Source }) => Source === path)));
    if (fresh.length > 0 && (!isOnManager || (spec.Mode.Global && others.length > 0))) {
      const complaint = `needs ${fresh.join(', ')} on nodes other than this manager, where Swarm creates no missing path`;
      swarm.warn(problemAt(project, ['services', keyOf(swarm, spec), 'volumes'], complaint, 'Create it there.'));
    }
  }
  return sites;
}
