import type { Problem } from '../../src/base/errors.ts';
import { own } from '../../src/base/json/value.ts';
import type { Project } from '../../src/compose/model.ts';
import { NODE_LABEL } from '../../src/compose/translate/swarm/labels.ts';
import type { ServiceSpec } from '../../src/compose/translate/swarm/spec.ts';
import type { Homes, LocalData } from '../data/homes.ts';
import { type DataRecord, isVolume, type RecordedHome } from '../data/record.ts';
import { readRecord } from './data-record.ts';
import { homesOnSwarm, keptAt, nodeName } from './homes.ts';
import { keyOf, type Swarm } from './manager.ts';
import type { Occupancy } from './room.ts';
import { type Snapshot, stackOf } from './snapshot.ts';
import {
  dataIdOf,
  isStateVolume,
  type ManagerVolumes,
  mountsOf,
  optionsFingerprint,
  readManagerVolumes,
  redefinedVolumes,
  writtenData,
} from './volumes.ts';

/** The services, kept with their data, and what follows from that for the rest of the plan. */
export interface DataPlan {
  readonly specs: readonly ServiceSpec[];
  readonly homes?: Homes;
  readonly manager?: ManagerVolumes;
  readonly record: DataRecord;
  /** The IDs of the installation's volumes that are known to exist. */
  readonly volumes: readonly string[];
  readonly refusals: readonly Problem[];
  /** The data for which `--start-afresh` has made a difference. */
  readonly restarted: readonly Pick<LocalData, 'id' | 'key'>[];
}

interface DataOptions {
  readonly snapshot: Snapshot;
  occupancy(): Promise<Occupancy>;
  readonly startAfresh: readonly string[];
  readonly suitManager: ReadonlySet<string>;
  readonly packed: ReadonlySet<string>;
}

export async function planData(
  swarm: Swarm,
  project: Project,
  specs: readonly ServiceSpec[],
  options: DataOptions,
): Promise<DataPlan> {
  const { snapshot, startAfresh } = options;
  const before = readRecord(swarm, snapshot);
  const mounts = new Map(specs.flatMap(mountsOf).map((mount) => [dataIdOf(mount), mount]));
  if (![...mounts.keys()].some(Boolean)) return { specs, record: before, volumes: [], refusals: [], restarted: [] };

  const [manager, occupancy] = await Promise.all([readManagerVolumes(swarm), options.occupancy()]);
  const homes = homesOnSwarm(swarm, project, specs, { snapshot, occupancy, record: before, manager }, options);
  const live = snapshot.own.service.map(({ Spec }) => Spec);
  const known = Object.fromEntries(Object.entries(before).filter(([id]) => !homes.abandoned.has(id)));
  const evidence = { live, manager, record: known, homes: homes.ofData, startAfresh };
  const { refusals, redefined } = redefinedVolumes(swarm, project, specs, evidence);

  const placed = [...homes.ofData].map(([id, node]): [string, RecordedHome] => {
    const [mount, earlier] = [
      mounts.get(id),
      redefined.some((each) => each.id === id) ? undefined : own(known, id)?.options,
    ];
    const fresh = mount?.Type === 'volume' ? optionsFingerprint(mount) : undefined;
    return [id, { id: node.id, name: node.name, options: earlier ?? fresh }];
  });
  const onManager = [...manager.volumes.values()].filter(
    (volume) => stackOf(volume) === swarm.stack && !isStateVolume(volume),
  );
  return {
    specs: specs.map((spec) => keptAt(swarm, spec, homes.ofServices.get(keyOf(swarm, spec)))),
    homes,
    manager,
    record: { ...recordOfLive(swarm, snapshot), ...Object.fromEntries(placed) },
    volumes: [...onManager.map(({ Name }) => `volume ${Name}`), ...Object.keys(known).filter(isVolume)],
    refusals,
    restarted: [...homes.restarted, ...redefined],
  };
}

/** The record, with what only the constraints of live services know, as after a swarm of one node has grown. */
export function recordOfLive(swarm: Swarm, snapshot: Snapshot): DataRecord {
  const pinned = snapshot.own.service.flatMap(({ Spec }) => {
    const node = Spec.Labels[NODE_LABEL];
    return node ? writtenData(Spec).map((id) => [id, nodeName(swarm, node)]) : [];
  });
  return { ...Object.fromEntries(pinned), ...readRecord(swarm, snapshot) };
}
