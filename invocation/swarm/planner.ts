import type { Project } from '../../src/compose/model.ts';
import { objectName } from '../../src/compose/translate/swarm/labels.ts';
import type { ServiceSpec } from '../../src/compose/translate/swarm/spec.ts';
import type { Installed, RemovalOptions, RenderedApp } from '../orchestrator.ts';
import { makePlan, type Plan, type Update } from '../plan.ts';
import { stackChanges } from './changes.ts';
import type { Swarm } from './manager.ts';
import { liveVolumes } from './removal.ts';
import { type Live, liveResources, type SwarmPlan, type Wanted } from './resources.ts';
import { readSnapshot, referencesOf, type Snapshot } from './snapshot.ts';
import { modeOf } from './status.ts';
import { wantedResources } from './wanted.ts';

export async function planStack(swarm: Swarm, app: RenderedApp): Promise<SwarmPlan> {
  const snapshot = await readSnapshot(swarm);
  const plan = makePlan(liveResources(snapshot), await wantedResources(swarm, app, snapshot));

  const replaced = plan.updates.filter(changesMode);
  for (const { live } of replaced) {
    swarm.warn({
      message: `the service ${live.name} is removed and created again, since Swarm cannot change its mode`,
    });
  }
  const updates = plan.updates.filter((update) => !replaced.includes(update));
  const needed = stillNeeded({ ...plan, updates }, app.project, snapshot, swarm.stack);
  const whole: SwarmPlan = {
    creates: [...plan.creates, ...replaced.map(({ wanted }) => wanted)],
    updates,
    removes: [...plan.removes.filter(({ id }) => !needed.has(id)), ...replaced.map(({ live }) => live)],
    unchanged: [...plan.unchanged, ...plan.removes.filter(({ id }) => needed.has(id))],
    snapshot,
    isUninstall: false,
  };
  return { ...whole, changes: () => stackChanges(whole) };
}

export async function planRemoval(
  swarm: Swarm,
  installed: Installed,
  { volumes }: RemovalOptions = {},
): Promise<SwarmPlan> {
  const [snapshot, data, project] = await Promise.all([
    readSnapshot(swarm),
    volumes ? liveVolumes(swarm) : [],
    installed,
  ]);
  const owned = [...liveResources(snapshot), ...data].filter(
    (live) => !(project && isExternal(live, project, swarm.stack)),
  );
  return { ...makePlan<Live, Wanted>(owned, []), snapshot, isUninstall: true, removesVolumes: volumes };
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
  snapshot: Snapshot,
  stack: string,
): Set<string | undefined> {
  const external = plan.removes.filter((live) => isExternal(live, project, stack));
  const aboutToUpdate = plan.updates.flatMap(({ live, wanted }) =>
    live.kind === 'service' && wanted.kind === 'service' && rollsBack(wanted.spec)
      ? referencesOf(live.object.Spec)
      : [],
  );
  const updating = snapshot.own.service.flatMap(({ Spec, PreviousSpec, UpdateStatus }) =>
    PreviousSpec && rollsBack(Spec) && UpdateStatus?.State === 'updating' ? referencesOf(PreviousSpec) : [],
  );
  return new Set([...external.map(({ id }) => id), ...aboutToUpdate, ...updating]);
}

const rollsBack = ({ UpdateConfig }: ServiceSpec) => UpdateConfig?.FailureAction === 'rollback';
