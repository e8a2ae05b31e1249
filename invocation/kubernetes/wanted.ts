import { randomBytes } from 'node:crypto';
import { throwProblems } from '../../src/base/errors.ts';
import { refusedByKubernetes } from '../../src/compose/translate/checks/kubernetes.ts';
import { type Defined, type External, translateManifests } from '../../src/compose/translate/kubernetes/manifests.ts';
import { withLoopbackOpened } from '../../src/compose/translate/loopback.ts';
import type { ServiceImages } from '../../src/package/installer/reports.ts';
import { needlessStarts } from '../data/homes.ts';
import type { DeployChoices, RenderedApp } from '../orchestrator.ts';
import type { Owner } from '../ownership.ts';
import { checkNames } from './checks.ts';
import { type DataPlan, planData } from './data.ts';
import { pinImages } from './images.ts';
import type { Kubernetes } from './live.ts';
import { withOwner } from './owner.ts';
import { isWorkload, type Survey } from './workloads.ts';

/** What a deployment stands for in this namespace. */
export interface WantedObjects extends DataPlan {
  readonly objects: readonly Defined[];
  readonly external: readonly External[];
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
  const secrets = survey.owned.filter((live) => live.kind === 'Secret');
  const manifests = translateManifests(project, {
    installation: kube.installation,
    isInstall: true,
    application: app.application,
    readFile: (path) => app.readFile(path),
    suppliedSecret: (key) => app.suppliedSecret(key),
    registryAuth: (image) => app.registryAuth(image),
    liveSecret: (name) => secrets.find(({ metadata }) => metadata.name === name),
    salt: randomBytes(16).toString('hex'),
    warn: kube.warn,
  });
  throwProblems(refusedByKubernetes(project));
  await checkNames(kube, project, manifests, survey.owned);

  const { startAfresh = [] } = choices;
  const data = await planData(kube, manifests.objects, { project, survey, startAfresh });
  needlessStarts(startAfresh, data.homes?.restarted ?? []).forEach(kube.warn);
  const { objects, images } = await pinImages(kube, data.objects, { project, survey, choices });
  const owned = objects.map(({ path, object }) => ({
    path,
    object: isWorkload(object) ? withOwner(object, owner) : object,
  }));
  return { ...data, objects: owned, external: manifests.external, images };
}
