import { throwProblems } from '../../src/base/errors.ts';
import type { Project } from '../../src/compose/model.ts';
import { SERVICE_LABEL } from '../../src/compose/translate/kubernetes/labels.ts';
import type { Workload } from '../../src/compose/translate/kubernetes/objects.ts';
import { hiddenData, type MountChange } from '../data/hidden.ts';
import { type Homes, strandedProblems } from '../data/homes.ts';
import type { Plan, Update } from '../plan.ts';
import { noRoomToStartFirst, stoppingFirst, unplaceable } from '../rollout/room.ts';
import { replicaOf } from './claim-templates.ts';
import { dataMountsOf } from './data.ts';
import type { Kubernetes } from './live.ts';
import { mayGrow } from './nodes.ts';
import type { Live, Wanted } from './resources.ts';
import { exceedsQuota, startsFirst, whyNoRoomToSurge, whyUnplaceable } from './room.ts';
import { holds } from './watched.ts';
import { isWorkload, keyOf, type Survey } from './workloads.ts';

interface Landing {
  readonly project: Project;
  readonly survey: Survey;
  readonly homes?: Homes;
  readonly isRollback: boolean;
}

const restartsPods = ({ differences }: Update) =>
  differences.some(({ path }) => path[0] === 'spec' && (path[1] === 'template' || path[1] === 'jobTemplate'));

/**
 * Throws for the changes that could never land, or would cut a service off from its data, and warns of data that goes
 * out of sight. Gives the updates that can only land as a replacement.
 */
export async function checkLanding(kube: Kubernetes, plan: Plan<Live, Wanted>, landing: Landing) {
  const { project, survey, homes, isRollback } = landing;
  const restarts = plan.updates.filter(restartsPods);
  const changed = [...plan.creates, ...restarts.map(({ wanted }) => wanted)].flatMap((each) =>
    isWorkload(each.object) ? { key: keyOf(each), workload: each.object } : [],
  );
  const problems = homes ? strandedProblems(homes, (key) => changed.some((each) => each.key === key), kube.warn) : [];
  const nodes = (changed.length > 0 ? await survey.nodes() : undefined) ?? [];

  const dropped = plan.removes.map(({ object }) => object).filter(isWorkload);
  for (const { key, workload } of changed.filter((each) => !homes?.stranded.has(each.key))) {
    const cause = whyUnplaceable(workload, nodes);
    if (!cause) continue;
    // Where nothing that serves is at stake, the node may be yet to come.
    const atStake = await Promise.all([workload, ...dropped].map((each) => isServing(each, survey)));
    if (atStake.includes(true) && !isRollback && !mayGrow(nodes)) problems.push(unplaceable(project, key, cause));
    else kube.warn(unplaceable(project, key, cause));
  }

  const replaced: Update<Live, Wanted>[] = [];
  for (const update of restarts) {
    const { object } = update.wanted;
    if (!isWorkload(object) || !startsFirst(object)) continue;
    const onNodes = await whyNoRoomToSurge(kube, object, survey, dropped);
    const isOverQuota = dropped.length === 0 && (await exceedsQuota(kube, object));
    const cause = isOverQuota ? "the namespace's quota" : onNodes;
    if (!cause) continue;
    const blocked = noRoomToStartFirst(project, keyOf(update.wanted), cause);
    if (!isOverQuota && mayGrow(nodes)) kube.warn({ ...blocked, hint: 'It lands only if the cluster adds a node.' });
    else if (!isRollback && (await isServing(object, survey))) problems.push(blocked);
    else {
      kube.warn(stoppingFirst(blocked));
      replaced.push(update);
    }
  }
  throwProblems(problems);

  const claims = survey.owned.filter(({ kind }) => kind === 'PersistentVolumeClaim');
  // The first replica's claim stands for the others.
  const isLater = (name: string) => changed.some(({ workload }) => replicaOf(workload, name)?.ordinal);
  const kept = claims.flatMap(({ metadata: { name } }) => (isLater(name) ? [] : `volume ${name}`));
  hiddenData(project, mountChanges(plan), kept).forEach(kube.warn);
  return replaced;
}

const isServing = async (workload: Workload, survey: Survey) =>
  (await survey.podsOf(workload)).some(({ status }) => holds(status?.conditions, 'Ready'));

function mountChanges({ creates, updates, removes, unchanged }: Plan<Live, Wanted>): MountChange[] {
  const workloadsOf = (all: readonly (Live | Wanted)[]) =>
    new Map(all.flatMap(({ name, object }): [string, Workload][] => (isWorkload(object) ? [[name, object]] : [])));
  const before = workloadsOf([...removes, ...updates.map(({ live }) => live), ...unchanged]);
  const after = workloadsOf([...creates, ...updates.map(({ wanted }) => wanted), ...unchanged]);
  const restarted = workloadsOf([...creates, ...updates.filter(restartsPods).map(({ wanted }) => wanted)]);
  return [...new Map([...before, ...after])].map(([name, { metadata }]) => {
    const [old, now] = [before.get(name), after.get(name)];
    const key = metadata.labels?.[SERVICE_LABEL] ?? name;
    return { key, before: old && dataMountsOf(old), after: now && dataMountsOf(now), restarts: restarted.has(name) };
  });
}
