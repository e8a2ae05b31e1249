import { StowageError, throwProblems } from '../../src/base/errors.ts';
import { FIELD_MANAGER } from '../../src/clients/kubernetes/client.ts';
import { hasStatus } from '../../src/clients/kubernetes/failure.ts';
import type { Project } from '../../src/compose/model.ts';
import { SERVICE_LABEL } from '../../src/compose/translate/kubernetes/labels.ts';
import type { Workload } from '../../src/compose/translate/kubernetes/objects.ts';
import type { Container } from '../../src/compose/translate/kubernetes/pod-spec.ts';
import { templateOf } from '../../src/compose/translate/kubernetes/pod-template.ts';
import { isOwnData } from '../data/homes.ts';
import { isVolume } from '../data/record.ts';
import type { DeployedService } from '../orchestrator.ts';
import { makePlan } from '../plan.ts';
import { mayLeaveData, noNodeFor, noRoomBeside, SCALED_TO_0, SKIPPED } from '../restart-refusals.ts';
import { dataMountsOf, planData } from './data.ts';
import { imageOf, learnImages } from './images.ts';
import { isSkipped } from './jobs.ts';
import { addressOf, type Kubernetes, type LiveObject, nameOf, readOwned, WORKLOADS } from './live.ts';
import { appliedFields, partIn } from './managed-fields.ts';
import { clusterNode, mayGrow, suits } from './nodes.ts';
import { ownerOf } from './owner.ts';
import { awaitGone } from './removal.ts';
import { type Live, liveResource, type Wanted } from './resources.ts';
import { exceedsQuota, startsFirst, whyNoRoomToSurge } from './room.ts';
import { isWorkload, openSurvey, type Survey, withPodSpec } from './workloads.ts';
import { applyOwned, deleteOwned } from './writes.ts';

/** As `kubectl rollout restart` sets it. It has a manager of its own, so an apply leaves it and restarts nothing. */
const RESTARTED_AT = 'kubectl.kubernetes.io/restartedAt';
const RESTART_MANAGER = `${FIELD_MANAGER}-restart`;

type LiveWorkload = LiveObject & Workload;

const keyOf = ({ metadata }: LiveWorkload) => metadata.labels?.[SERVICE_LABEL] ?? metadata.name;

export async function deployedServices(kube: Kubernetes): Promise<DeployedService[]> {
  const owned = await readOwned(kube, [...WORKLOADS, 'PersistentVolumeClaim']);
  const survey = openSurvey(kube, owned);
  const workloads = owned
    .filter(isWorkload)
    .filter(({ metadata }) => metadata.labels?.[SERVICE_LABEL])
    .sort((a, b) => a.metadata.name.localeCompare(b.metadata.name));
  return workloads.map((live) => ({
    key: keyOf(live),
    name: live.metadata.name,
    owner: ownerOf(live),
    idle: whyIdle(live),
    async prepareRestart(project) {
      await checkRestart(kube, live, survey);
      if (project) await checkData(kube, live, survey, project);
      const pin = await imagePinner(kube, live);
      return live.kind === 'Job' ? prepareRerun(kube, live, pin) : () => rollPods(kube, live, pin);
    },
  }));
}

function whyIdle(live: LiveWorkload): string | undefined {
  if (live.kind === 'CronJob') return 'runs only on its schedule';
  if (isSkipped(live)) return SKIPPED;
  const count = 'completions' in live.spec ? live.spec.completions : 'replicas' in live.spec && live.spec.replicas;
  return count === 0 ? SCALED_TO_0 : undefined;
}

async function checkRestart(kube: Kubernetes, live: LiveWorkload, survey: Survey): Promise<void> {
  const key = keyOf(live);
  if ('paused' in live.spec && live.spec.paused) {
    const hint = `Run "kubectl rollout resume deployment/${live.metadata.name}".`;
    throw new StowageError(`cannot restart ${key}, as its rollout is paused`, { hint });
  }
  const nodes = (await survey.nodes()) ?? [];
  const open = nodes.filter((node) => suits(node, templateOf(live).spec) && !clusterNode(node).outage);
  const isFixed = nodes.length > 0 && !mayGrow(nodes) && live.kind !== 'DaemonSet';
  if (isFixed && open.length === 0) throw noNodeFor(key, 'its constraints and its data');
  const hasFolder = dataMountsOf(live).some(
    ({ source = '', isReadOnly }) => !isReadOnly && !isVolume(source) && isOwnData(source),
  );
  if (!ownerOf(live)?.id && hasFolder && open.length > 1 && live.kind !== 'DaemonSet') {
    throw mayLeaveData(kube.installation, key);
  }
  if (!startsFirst(live)) return;
  if (await exceedsQuota(kube, live)) throw noRoomBeside(key, "the namespace's quota");
  const crowded = isFixed && (await whyNoRoomToSurge(kube, live, survey, []));
  if (crowded) throw noRoomBeside(key, crowded);
}

/** A pod that stops on a cordoned node cannot start there again, and its volume may be nowhere else. */
async function checkData(kube: Kubernetes, live: LiveWorkload, survey: Survey, project: Project): Promise<void> {
  const defined = { path: ['services', keyOf(live)], object: live };
  const { homes } = await planData({ ...kube, warn: () => {} }, [defined], { project, survey, startAfresh: [] });
  if (homes?.stranded.size)
    throw noNodeFor(keyOf(live), `its data, which is on ${homes.ofServices.get(keyOf(live))?.name}`);
}

type Pin = <Own extends Workload>(workload: Own) => Own;

/** A tag with no digest may have moved, so it gets the digest that its pods run. An upgrade would pin it too. */
async function imagePinner(kube: Kubernetes, live: LiveWorkload): Promise<Pin> {
  const image = imageOf(live);
  if (image.includes('@')) return (workload) => workload;
  const plan = { ...makePlan<Live, Wanted>([], []), isUninstall: false, keptClaims: [] };
  const { own } = await learnImages(kube, { ...plan, images: { own: {} }, workloads: new Map([['own', live]]) });
  const pinned = `${/:[^/]*$/.test(image) ? image : `${image}:latest`}@${own?.digest}`;
  const pin = (each: Container) => (own?.digest && each.image === image ? { ...each, image: pinned } : each);
  return (workload) => {
    const { containers, initContainers } = templateOf(workload).spec;
    return withPodSpec(workload, {
      containers: containers.map(pin),
      ...(initContainers && { initContainers: initContainers.map(pin) }),
    });
  };
}

/** A change to the template has the controller replace the pods by its update strategy. */
async function rollPods(kube: Kubernetes, live: LiveWorkload, pin: Pin): Promise<void> {
  const { metadata, spec } = templateOf(pin(live));
  const images = (['initContainers', 'containers'] as const).flatMap((list) =>
    (spec[list] ?? []).flatMap(({ image }, index) =>
      image === templateOf(live).spec[list]?.[index]?.image
        ? []
        : { op: 'replace', path: `/spec/template/spec/${list}/${index}/image`, value: image },
    ),
  );
  const annotations = { ...metadata.annotations, [RESTARTED_AT]: new Date().toISOString() };
  const patch = [
    { op: 'test', path: '/metadata/uid', value: live.metadata.uid },
    { op: 'add', path: '/spec/template/metadata/annotations', value: annotations },
    ...images,
  ];
  await kube.client.patch(addressOf(kube, nameOf(live)), patch, { manager: RESTART_MANAGER });
}

/** A Job's template cannot change, so it is made again from the fields that were applied. */
async function prepareRerun(kube: Kubernetes, live: LiveWorkload, pin: Pin): Promise<() => Promise<void>> {
  const { apiVersion, kind, metadata, status: _status, ...rest } = live;
  const applied = partIn(appliedFields(live), { metadata, ...rest }) as Workload;
  const job = pin({ ...applied, apiVersion, kind, metadata: { ...applied.metadata, name: metadata.name } } as Workload);
  // The server checks the name last, so a conflict means that the rest is valid.
  await kube.client.create(addressOf(kube, nameOf(job)), job, { dryRun: true }).catch((error: unknown) => {
    if (!hasStatus(error, 409) && !(hasStatus(error, 403) && /exceeded quota/.test(error.message))) throw error;
  });
  return async () => {
    await deleteOwned(kube, live);
    throwProblems(await awaitGone(kube, [liveResource(live)]));
    await applyOwned(kube, job);
  };
}
