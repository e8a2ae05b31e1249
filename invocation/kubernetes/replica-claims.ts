import { type Problem, throwProblems } from '../../src/base/errors.ts';
import type { Project } from '../../src/compose/model.ts';
import { claimVolume } from '../../src/compose/translate/kubernetes/claims.ts';
import { isOwnedBy, SERVICE_LABEL } from '../../src/compose/translate/kubernetes/labels.ts';
import type { Defined } from '../../src/compose/translate/kubernetes/manifests.ts';
import { objectName, validName } from '../../src/compose/translate/kubernetes/names.ts';
import type {
  KubernetesObject,
  PersistentVolumeClaim,
  StatefulSet,
} from '../../src/compose/translate/kubernetes/objects.ts';
import { fewestReplicas } from '../../src/compose/translate/kubernetes/scaling.ts';
import { problemAt } from '../../src/compose/translate/problem.ts';
import { isNamed, type LocalData } from '../data/homes.ts';
import { claimTemplatesOf, isAsAsked, replicaClaim, replicaOf } from './claim-templates.ts';
import { addressOf, type Kubernetes, type LiveObject, type Named } from './live.ts';
import type { Survey } from './workloads.ts';

const KIND = 'PersistentVolumeClaim';

interface Situation {
  /** With a volume for each folder that has a claim. */
  readonly project: Project;
  readonly survey: Survey;
  readonly startAfresh: readonly string[];
}

const setsIn = (objects: readonly Defined[]) =>
  objects.flatMap(({ path, object }) => (object.kind === 'StatefulSet' ? { path, set: object } : []));

const claimsIn = ({ owned }: Survey) => owned.filter((live) => live.kind === KIND);

/**
 * What becomes of the claims that replicas already have. A changed template reaches only new claims, so those that differ
 * from it, or that someone has deleted, are `changed` and so checked like any other claim. Throws if a replica would take over another's claim.
 */
export async function planReplicaClaims(kube: Kubernetes, objects: readonly Defined[], { project, survey }: Situation) {
  const sets = setsIn(objects).filter(({ set }) => claimTemplatesOf(set).length > 0);
  const all =
    sets.length > 0 ? await kube.client.list<LiveObject & PersistentVolumeClaim>(addressOf(kube, { kind: KIND })) : [];
  const [changed, inUse, problems]: [Defined[], Named[], Problem[]] = [[], [], []];
  for (const { path, set } of sets) {
    const { before, after } = countsOf(set, survey);
    const idle: string[] = [];
    for (const claim of all) {
      const { name } = claim.metadata;
      const { template, ordinal = 0 } = replicaOf(set, name) ?? {};
      if (!template) continue;
      if (!isOwnedBy(kube.installation, claim.metadata)) {
        const complaint = `would mount the claim ${name}, which is not part of this installation`;
        problems.push(problemAt(project, path, complaint, 'Choose another name or namespace.'));
      } else if (!isAsAsked(claim, template) || (claim.metadata.deletionTimestamp && ordinal < after)) {
        const metadata = { ...template.metadata, name };
        changed.push({ path, object: { apiVersion: 'v1', kind: KIND, metadata, spec: template.spec } });
      }
      if (ordinal < after) inUse.push({ kind: KIND, name });
      else if (ordinal < before) idle.push(name);
    }
    if (idle.length === 0) continue;
    const complaint = `goes from ${before} to ${after} replicas, so nothing serves the data of ${idle.join(', ')}`;
    kube.warn(problemAt(project, path, complaint, 'It stays, and is mounted again when you scale up.'));
  }
  throwProblems(problems);
  return { changed, inUse };
}

function countsOf(set: StatefulSet, survey: Survey) {
  const live = survey.liveOf(set);
  const before = live?.kind === 'StatefulSet' ? (live.spec.replicas ?? 1) : 0;
  return { before, after: set.spec.replicas ?? Math.max(before, fewestReplicas(set.metadata) ?? 1) };
}

/**
 * Throws if a volume would start empty while its data is in another claim: as it changes between one claim and one for
 * each replica, or as its stateful service is renamed. Gives the volumes for which the user has accepted that.
 */
export function checkClaimSwitches(kube: Kubernetes, objects: readonly Defined[], situation: Situation) {
  const { project, survey, startAfresh } = situation;
  const live = claimsIn(survey).map(({ metadata }) => metadata);
  const wanted = new Set(
    objects.flatMap(({ object }) => (object.kind === KIND ? object.metadata.name : firstClaimsOf(object))),
  );
  const sets = setsIn(objects);
  const accepted: Pick<LocalData, 'id' | 'key'>[] = [];
  const problems: Problem[] = [];
  for (const [key, volume] of live.length > 0 ? project.volumes : []) {
    const shared = objectName(kube.installation, key, volume);
    const firstOf = (service: string) => `${claimVolume(shared)}-${validName(service)}-0`;
    const to = [shared, ...sets.map(({ set }) => firstOf(set.metadata.name))].find((name) => wanted.has(name));
    const holders = live.filter(
      ({ name, labels }) => name === shared || (labels?.[SERVICE_LABEL] && name === firstOf(labels[SERVICE_LABEL])),
    );
    const from = holders[0]?.name;
    if (!to || !from || holders.some(({ name }) => name === to)) continue;

    const data = { id: `volume ${from}`, key };
    const way =
      to === shared
        ? `Set its "name" to ${from}`
        : from === shared
          ? 'Leave out "stateful"'
          : "Keep the service's name";
    const hint = `${way}, or give --start-afresh ${key}. The old claim then stays, for you to copy from.`;
    if (isNamed(data, startAfresh)) accepted.push(data);
    else
      problems.push(
        problemAt(project, ['volumes', key], `has its data in the claim ${from}, and would start empty in ${to}`, hint),
      );
  }
  throwProblems(problems);
  return accepted;
}

const firstClaimsOf = (object: KubernetesObject) =>
  object.kind === 'StatefulSet'
    ? claimTemplatesOf(object).map(({ metadata }) => replicaClaim(object, metadata.name, 0))
    : [];
