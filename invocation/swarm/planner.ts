import type { Project } from '../../src/compose/model.ts';
import { networkName, objectName } from '../../src/compose/translate/swarm/labels.ts';
import type { ServiceSpec } from '../../src/compose/translate/swarm/spec.ts';
import type { DeployChoices, Installed, RemovalOptions, RenderedApp } from '../orchestrator.ts';
import { checkRemovable, settleOwnership } from '../ownership.ts';
import { makePlan, type Plan, type Update } from '../plan.ts';
import { stackChanges } from './changes.ts';
import { recordOfLive } from './data.ts';
import { checkLanding } from './landing.ts';
import { afterRemovals } from './leftovers.ts';
import { keyOf, type Swarm } from './manager.ts';
import { ownersIn } from './owner.ts';
import { liveVolumes } from './removal.ts';
import { type Live, liveResources, type SwarmPlan, type Wanted } from './resources.ts';
import { occupancyReader } from './room.ts';
import { readSnapshot, referencesOf, type Snapshot } from './snapshot.ts';
import { modeOf } from './status.ts';
import { wantedStack } from './wanted.ts';

export async function planStack(swarm: Swarm, app: RenderedApp, choices: DeployChoices = {}): Promise<SwarmPlan> {
  const found = await readSnapshot(swarm);
  const { claimant } = choices;
  const ownership = claimant && settleOwnership({ installation: swarm.stack }, ownersIn(found), claimant);
  const snapshot = await settled(swarm, found, app.project);
  const occupancy = occupancyReader(swarm, snapshot);
  const wanted = await wantedStack(swarm, app, { snapshot, occupancy, choices, owner: ownership?.owner });
  const plan = makePlan(liveResources(snapshot), wanted.resources);
  const isRollback = choices.restoredImages !== undefined;
  const blocked = await checkLanding(swarm, plan, { project: app.project, data: wanted.data, occupancy, isRollback });

  const remade = plan.updates.filter(changesMode);
  for (const { live } of remade) {
    swarm.warn({
      message: `the service ${live.name} is removed and created again, since Swarm cannot change its mode`,
    });
  }
  const replaced = [...new Set([...remade, ...blocked])];
  const updates = plan.updates.filter((update) => !replaced.includes(update));
  const needed = stillNeeded({ ...plan, updates }, app.project, snapshot, swarm.stack);
  const whole: SwarmPlan = {
    creates: [...plan.creates, ...replaced.map(({ wanted }) => wanted)],
    updates,
    removes: [...plan.removes.filter(({ id }) => !needed.has(id)), ...replaced.map(({ live }) => live)],
    unchanged: [...plan.unchanged, ...plan.removes.filter(({ id }) => needed.has(id))],
    snapshot,
    isUninstall: false,
    record: wanted.data.record,
    sites: wanted.sites,
    ownership,
    images: wanted.images,
  };
  return { ...whole, changes: () => stackChanges(whole) };
}

/** What is still being removed can only be in the way of a service that is to be created. */
async function settled(swarm: Swarm, snapshot: Snapshot, { services }: Project): Promise<Snapshot> {
  const live = new Set(snapshot.own.service.map(({ Spec }) => keyOf(swarm, Spec)));
  return [...services.keys()].every((key) => live.has(key)) ? snapshot : afterRemovals(swarm, snapshot);
}

export async function planRemoval(
  swarm: Swarm,
  installed: Installed,
  { volumes, claimant }: RemovalOptions = {},
): Promise<SwarmPlan> {
  const [snapshot, data, project] = await Promise.all([
    readSnapshot(swarm),
    volumes ? liveVolumes(swarm) : [],
    installed,
  ]);
  checkRemovable({ installation: swarm.stack }, ownersIn(snapshot), await claimant);
  const owned = [...liveResources(snapshot), ...data].filter(
    (live) => !(project && isExternal(live, project, swarm.stack)),
  );
  const record = recordOfLive(swarm, snapshot);
  return { ...makePlan<Live, Wanted>(owned, []), snapshot, isUninstall: true, removesVolumes: volumes, record };
}

/** An object keeps the stack's label after the file has come to call it external. */
function isExternal({ kind, name }: Live, project: Project, stack: string): boolean {
  if (kind === 'service') return false;
  const nameOf = kind === 'network' ? networkName : objectName;
  return [...project[`${kind}s`]].some(([key, each]) => each.external && nameOf(stack, key, each) === name);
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
