import { throwProblems } from '../../src/base/errors.ts';
import type { Project } from '../../src/compose/model.ts';
import { problemAt } from '../../src/compose/translate/problem.ts';
import { isJob } from '../../src/compose/translate/swarm/scheduling.ts';
import type { ServiceSpec } from '../../src/compose/translate/swarm/spec.ts';
import { hiddenData, type MountChange } from '../data/hidden.ts';
import { strandedProblems } from '../data/homes.ts';
import type { Plan, Update } from '../plan.ts';
import { noRoomToStartFirst, stoppingFirst, unplaceable } from '../rollout/room.ts';
import type { DataPlan } from './data.ts';
import { keyOf, type Swarm } from './manager.ts';
import { type Live, restartsTasks, type Wanted } from './resources.ts';
import { holdsPlace, type Occupancy, whyNoRoomToSurge, whyUnplaceable } from './room.ts';
import { only } from './steps.ts';
import { dataMountsOf } from './volumes.ts';

interface Landing {
  readonly project: Project;
  readonly data: DataPlan;
  occupancy(): Promise<Occupancy>;
  readonly isRollback: boolean;
}

/**
 * Throws for the changes that could never land, or would cut a service off from its data, and warns of data that goes
 * out of sight. Gives the updates that can only land as a replacement.
 */
export async function checkLanding(swarm: Swarm, plan: Plan<Live, Wanted>, landing: Landing) {
  const { project, data, isRollback } = landing;
  const updates = plan.updates.flatMap((update) =>
    update.wanted.kind === 'service' ? [{ update, spec: update.wanted.spec }] : [],
  );
  const moving = updates.filter(
    ({ update }) => update.differences.some(({ path }) => path[0] !== 'Labels') || restartsTasks(update),
  );
  const changed = [...only('service', plan.creates), ...moving].map(({ spec }) => spec);
  const isChanged = (key: string) => changed.some((spec) => keyOf(swarm, spec) === key);
  const problems = [...data.refusals, ...(data.homes ? strandedProblems(data.homes, isChanged, swarm.warn) : [])];

  for (const spec of changed.filter((each) => !data.homes?.stranded.has(keyOf(swarm, each)))) {
    const cause = whyUnplaceable(spec, swarm.nodes);
    if (!cause) continue;
    // Where nothing that serves is at stake, the node may be yet to come.
    const occupancy = await landing.occupancy();
    const atStake = [...plan.removes, ...plan.updates.map(({ live }) => live).filter(({ name }) => name === spec.Name)];
    const problem = unplaceable(project, keyOf(swarm, spec), cause);
    if (!isRollback && atStake.some((live) => isServing(live, occupancy))) problems.push(problem);
    else swarm.warn(problem);
  }

  const replaced: Update<Live, Wanted>[] = [];
  for (const { update, spec } of updates) {
    if (spec.UpdateConfig?.Order !== 'start-first' || isJob(spec) || !restartsTasks(update)) continue;
    const occupancy = withoutDropped(await landing.occupancy(), plan);
    const cause = whyNoRoomToSurge(spec, occupancy);
    const blocked = cause && noRoomToStartFirst(project, keyOf(swarm, spec), cause);
    if (!blocked) warnOfTwoWriters(swarm, project, spec, data);
    else if (!isRollback && isServing(update.live, occupancy)) problems.push(blocked);
    else {
      swarm.warn(stoppingFirst(blocked));
      replaced.push(update);
    }
  }
  throwProblems(problems);
  warnOfRemoteHooks(swarm, project);
  hiddenData(project, mountChanges(swarm, plan), data.volumes).forEach(swarm.warn);
  return replaced;
}

function warnOfRemoteHooks({ nodes, warn }: Swarm, project: Project): void {
  for (const [key, service] of nodes.length > 1 ? project.services : []) {
    for (const hooks of (['post_start', 'pre_stop'] as const).filter((each) => service[each]?.length)) {
      const hint = 'Keep the service there with a placement constraint.';
      warn(problemAt(project, ['services', key, hooks], 'runs only in the tasks on this manager', hint));
    }
  }
}

/** A dropped service goes early if it is in the way. */
function withoutDropped(occupancy: Occupancy, { removes }: Plan<Live, Wanted>): Occupancy {
  return {
    ...occupancy,
    tasks: occupancy.tasks.filter(({ ServiceID }) => !removes.some(({ id }) => id === ServiceID)),
  };
}

const isServing = ({ id }: Live, { tasks }: Occupancy) =>
  tasks.some((task) => task.ServiceID === id && holdsPlace(task) && task.Status.State === 'running');

function warnOfTwoWriters(swarm: Swarm, project: Project, spec: ServiceSpec, { homes }: DataPlan): void {
  const written = dataMountsOf(spec).find(({ source = '', isReadOnly }) => homes?.ofData.has(source) && !isReadOnly);
  if (!written || spec.Mode.Replicated?.Replicas !== 1) return;
  const path = ['services', keyOf(swarm, spec), 'deploy', 'update_config', 'order'];
  const complaint = `is start-first, so for a while two versions write to the ${written.source}`;
  swarm.warn(problemAt(project, path, complaint, 'For a database, use stop-first.'));
}

function mountChanges(swarm: Swarm, { creates, updates, removes, unchanged }: Plan<Live, Wanted>): MountChange[] {
  const change = (before: ServiceSpec | undefined, after: ServiceSpec | undefined, restarts = false): MountChange[] => {
    const spec = after ?? before;
    const mounts = { before: before && dataMountsOf(before), after: after && dataMountsOf(after) };
    return spec ? [{ key: keyOf(swarm, spec), ...mounts, restarts }] : [];
  };
  return [
    ...only('service', creates).flatMap(({ spec }) => change(undefined, spec)),
    ...only('service', removes).flatMap(({ object }) => change(object.Spec, undefined)),
    ...only('service', unchanged).flatMap(({ object }) => change(object.Spec, object.Spec)),
    ...updates.flatMap((update) => {
      const { live, wanted } = update;
      return live.kind === 'service' && wanted.kind === 'service'
        ? change(live.object.Spec, wanted.spec, restartsTasks(update))
        : [];
    }),
  ];
}
