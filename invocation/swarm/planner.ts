import type { Project } from '../../src/compose/model.ts';
import { objectName } from '../../src/compose/translate/swarm/labels.ts';
import type { ServiceSpec } from '../../src/compose/translate/swarm/spec.ts';
import type { Deployment, Installed, RemovalOptions } from '../orchestrator.ts';
import { makePlan, type Plan, type Update } from '../plan.ts';
import { stackChanges } from './changes.ts';
import { type Cluster, readCluster, referencesOf } from './cluster.ts';
import type { Swarm } from './manager.ts';
import { type Live, liveResources, type SwarmPlan, type Wanted } from './resources.ts';
import { modeOf } from './status.ts';
import { liveVolumes } from './volumes.ts';
import { wantedResources } from './wanted.ts';

export async function planStack(swarm: Swarm, deployment: Deployment): Promise<SwarmPlan> {
  const cluster = await readCluster(swarm);
  const plan = makePlan(liveResources(cluster), await wantedResources(swarm, deployment, cluster));

  const replaced = plan.updates.filter(changesMode);
  for (const { live } of replaced) {
    swarm.warn({
      message: `the service ${live.name} is removed and created again, since Swarm cannot change its mode`,
    });
  }
  const updates = plan.updates.filter((update) => !replaced.includes(update));
  const needed = stillNeeded({ ...plan, updates }, deployment.project, cluster, swarm.stack);
  const whole: SwarmPlan = {
    creates: [...plan.creates, ...replaced.map(({ wanted }) => wanted)],
    updates,
    removes: [...plan.removes.filter(({ id }) => !needed.has(id)), ...replaced.map(({ live }) => live)],
    unchanged: [...plan.unchanged, ...plan.removes.filter(({ id }) => needed.has(id))],
    cluster,
    isUninstall: false,
  };
  return { ...whole, changes: () => stackChanges(whole) };
}

export async function planRemoval(
  swarm: Swarm,
  installed: Installed,
  { volumes }: RemovalOptions = {},
): Promise<SwarmPlan> {
  const [cluster, data, project] = await Promise.all([
    readCluster(swarm),
    volumes ? liveVolumes(swarm) : [],
    installed,
  ]);
  const owned = [...liveResources(cluster), ...data].filter(
    (live) => !(project && isExternal(live, project, swarm.stack)),
  );
  return { ...makePlan<Live, Wanted>(owned, []), cluster, isUninstall: true, removesVolumes: volumes };
}

/** An object keeps the stack's label after the file has come to call it external. */
function isExternal({ kind, name }: Live, project: Project, stack: string): boolean {
  if (kind === 'service') return false;
  return [...project[`${kind}s`]].some(([key, each]) => each.external && objectName(stack, key, each) === name);
}

function changesMode({ live, wanted }: Update<Live, Wanted>): boolean {
  if (live.kind !== 'service' || wanted.kind !== 'service') return false;
  return modeOf(live.object.Spec.Mode) !== modeOf(wanted.spec.Mode);
}

/**
 * The IDs of objects that the file no longer defines, but that must stay: those that it now calls external, and those
 * that Swarm goes back to if it rolls an update back by itself. A later upgrade removes the latter.
 */
function stillNeeded(
  plan: Plan<Live, Wanted>,
  project: Project,
  cluster: Cluster,
  stack: string,
): Set<string | undefined> {
  const external = plan.removes.filter((live) => isExternal(live, project, stack));
  const aboutToUpdate = plan.updates.flatMap(({ live, wanted }) =>
    live.kind === 'service' && wanted.kind === 'service' && rollsBack(wanted.spec)
      ? referencesOf(live.object.Spec)
      : [],
  );
  const updating = cluster.own.service.flatMap(({ Spec, PreviousSpec, UpdateStatus }) =>
    PreviousSpec && rollsBack(Spec) && UpdateStatus?.State === 'updating' ? referencesOf(PreviousSpec) : [],
  );
  return new Set([...external.map(({ id }) => id), ...aboutToUpdate, ...updating]);
}

const rollsBack = ({ UpdateConfig }: ServiceSpec) => UpdateConfig?.FailureAction === 'rollback';
