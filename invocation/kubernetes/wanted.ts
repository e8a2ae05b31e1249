import { randomBytes } from 'node:crypto';
import { type Problem, throwProblems } from '../../src/base/errors.ts';
import { refusedByKubernetes, tooLargeForKubernetes } from '../../src/compose/translate/checks/kubernetes.ts';
import type { ManifestOptions } from '../../src/compose/translate/kubernetes/context.ts';
import { type Defined, type Manifests, translateManifests } from '../../src/compose/translate/kubernetes/manifests.ts';
import { withLoopbackOpened } from '../../src/compose/translate/loopback.ts';
import type { ServiceImages } from '../../src/package/installer/reports.ts';
import { needlessStarts } from '../data/homes.ts';
import type { DeployChoices, RenderedApp } from '../orchestrator.ts';
import type { Owner } from '../ownership.ts';
import { restartingClients } from './addresses.ts';
import { checkNames } from './checks.ts';
import { type DataPlan, planData } from './data.ts';
import { learnFacts } from './image-facts.ts';
import { pinImages, resolveImages } from './images.ts';
import { type Kubernetes, type Named, nameOf } from './live.ts';
import { withOwner } from './owner.ts';
import { isPolicy, mayManagePolicies, POLICIES_LEFT } from './policy-rights.ts';
import { checkClaimSwitches, planReplicaClaims } from './replica-claims.ts';
import { isWorkload, type Survey } from './workloads.ts';

/** What a deployment stands for in this namespace. */
export interface WantedObjects extends DataPlan {
  readonly objects: readonly Defined[];
  /** What stays as it is, although it is not among the objects. */
  readonly external: readonly Named[];
  readonly extras: Manifests['extras'];
  readonly images: ServiceImages;
}

interface Circumstances {
  readonly survey: Survey;
  readonly choices: DeployChoices;
  readonly owner?: Owner;
}

/** Throws for what the file, the images or the namespace's other objects rule out. */
export async function wantedObjects(
  kube: Kubernetes,
  app: RenderedApp,
  { survey, choices, owner }: Circumstances,
): Promise<WantedObjects> {
  // In host mode Kubernetes can bind a port to the node's own loopback address.
  const project = choices.publishLoopback
    ? withLoopbackOpened(app.project, (_key, { mode }) => mode !== 'host')
    : app.project;
  const { manifests, resolved, noted } = await translateWithFacts(kube, { ...app, project }, { survey, choices });
  const hasPolicies = survey.owned.some(isPolicy) || manifests.objects.some(({ object }) => isPolicy(object));
  const leavesPolicies = hasPolicies && !(await mayManagePolicies(kube));
  if (leavesPolicies) kube.warn(POLICIES_LEFT);
  const allowed = manifests.objects.filter(({ object }) => !(leavesPolicies && isPolicy(object)));
  await checkNames(kube, project, { ...manifests, objects: allowed }, survey.owned);

  const { startAfresh = [] } = choices;
  const situation = { project: manifests.withClaims, survey, startAfresh };
  const switched = checkClaimSwitches(kube, allowed, situation);
  const replicaClaims = await planReplicaClaims(kube, allowed, situation);
  const data = await planData(kube, restartingClients(allowed, project, survey), { project, survey, startAfresh });
  needlessStarts(startAfresh, [...switched, ...(data.homes?.restarted ?? [])]).forEach(kube.warn);
  resolved.report();
  const { objects, images } = await pinImages(noted(data.objects), resolved, survey);
  const owned = objects.map(({ path, object }) => ({
    path,
    object: isWorkload(object) ? withOwner(object, owner) : object,
  }));
  const untouched = leavesPolicies ? survey.owned.filter(isPolicy).map(nameOf) : [];
  const external = [...manifests.external, ...untouched, ...replicaClaims.inUse];
  return { ...data, objects: [...owned, ...replicaClaims.changed], extras: manifests.extras, external, images };
}

/** A first translation says which images there are. The last one knows what is in them, and only it warns. */
async function translateWithFacts(kube: Kubernetes, app: RenderedApp, { survey, choices }: Circumstances) {
  const { project } = app;
  const secrets = survey.owned.filter((live) => live.kind === 'Secret');
  const claims = survey.owned.filter((live) => live.kind === 'PersistentVolumeClaim');
  const salt = randomBytes(16).toString('hex');
  let warnings: Problem[] = [];
  function translate(imageFacts?: ManifestOptions['imageFacts']): Manifests {
    warnings = [];
    return translateManifests(project, {
      installation: kube.installation,
      isInstall: true,
      readsParameters: true,
      application: app.application,
      readFile: (path) => app.readFile(path),
      suppliedSecret: (key) => app.suppliedSecret(key),
      registryAuth: (image) => app.registryAuth(image),
      liveSecret: (name) => secrets.find(({ metadata }) => metadata.name === name),
      liveClaim: (name) => claims.find(({ metadata }) => metadata.name === name),
      imageFacts,
      salt,
      warn: (warning) => warnings.push(warning),
    });
  }
  try {
    const draft = translate();
    throwProblems([...refusedByKubernetes(project), ...tooLargeForKubernetes(project, draft.objects)]);
    const resolved = await resolveImages(kube, draft.objects, { project, survey, choices });
    return { resolved, ...(await learnFacts(kube, draft, translate, { survey, choices, resolved })) };
  } finally {
    for (const warning of warnings) kube.warn(warning);
  }
}
