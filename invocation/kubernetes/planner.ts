import { randomBytes } from 'node:crypto';
import { hasStatus } from '../../src/clients/kubernetes/failure.ts';
import type { Project } from '../../src/compose/model.ts';
import { type Manifests, translateManifests } from '../../src/compose/translate/kubernetes/manifests.ts';
import { objectName } from '../../src/compose/translate/kubernetes/names.ts';
import { mapBounded } from '../collections.ts';
import type { RemovalOptions, RenderedApp } from '../orchestrator.ts';
import { makePlan } from '../plan.ts';
import { withDigest } from './applied.ts';
import { objectChanges, survivingHandEdits } from './changes.ts';
import { checkNames } from './checks.ts';
import { type DryRunResult, dryRunAll } from './dry-run.ts';
import { withSensitiveMark } from './fields.ts';
import { describe, isSame, type Kubernetes, type LiveObject, type Named, nameOf, readOwned } from './live.ts';
import { type KubernetesPlan, type Live, liveResource, type Wanted, wantedResource } from './resources.ts';
import { deleteOwned } from './writes.ts';

const isClaim = ({ kind }: Named) => kind === 'PersistentVolumeClaim';

export async function planDeployment(kube: Kubernetes, app: RenderedApp): Promise<KubernetesPlan> {
  const plan = await planObjects(kube, app);
  return { ...plan, changes: () => objectChanges(plan, kube.namespace) };
}

async function planObjects(kube: Kubernetes, app: RenderedApp): Promise<KubernetesPlan> {
  const owned = await readOwned(kube);
  const manifests = translate(kube, app, owned);
  await checkNames(kube, app.project, manifests, owned);

  const check = () => dryRunAll(kube, app.project, manifests.objects, owned);
  // The dry run also tells whether the namespace is missing, without the right to read namespaces.
  const results = await check().catch((error: unknown) => {
    if (!hasStatus(error, 404) || error.said?.details.kind !== 'namespaces') throw error;
  });
  if (!results) {
    const wanted = manifests.objects.map((defined) => wantedResource(defined));
    return { ...makePlan<Live, Wanted>([], wanted), isUninstall: false, keptClaims: [], checkInNewNamespace: check };
  }

  const needed = [...manifests.objects.map(({ object }) => nameOf(object)), ...manifests.external];
  const dropped = owned.map(liveResource).filter((live) => !needed.some((named) => isSame(named, live)));
  const plan = makePlan(
    [...results.flatMap(updatedLive), ...dropped.filter((live) => !isClaim(live))],
    results.map(({ defined, after }) => wantedResource(defined, after)),
  );
  const removes = [...plan.removes, ...results.flatMap((result) => replacedLive(kube, result))];
  const keptClaims = dropped.filter(isClaim);
  const remarks = () => [
    ...results.flatMap(({ after }) => (after ? survivingHandEdits(after) : [])),
    ...keptClaims.map((claim) => `${describe(claim)} is not used, and stays with its data`),
  ];
  return checkRemoves(kube, { ...plan, removes, isUninstall: false, keptClaims, remarks });
}

export async function planRemoval(kube: Kubernetes, installed: Project | undefined, { volumes }: RemovalOptions = {}) {
  const external = installed ? externalsOf(kube, installed) : [];
  const owned = (await readOwned(kube))
    .map(liveResource)
    .filter((live) => !external.some((each) => isSame(each, live)));
  const keptClaims = volumes ? [] : owned.filter(isClaim);
  const going = owned.filter((live) => !keptClaims.includes(live));
  return checkRemoves(kube, { ...makePlan<Live, Wanted>(going, []), isUninstall: true, keptClaims });
}

function translate({ installation, warn }: Kubernetes, app: RenderedApp, owned: readonly LiveObject[]): Manifests {
  const secrets = owned.filter((live) => live.kind === 'Secret');
  const { objects, external } = translateManifests(app.project, {
    installation,
    isInstall: true,
    application: app.application,
    readFile: (path) => app.readFile(path),
    suppliedSecret: (key) => app.suppliedSecret(key),
    registryAuth: (image) => app.registryAuth(image),
    liveSecret: (name) => secrets.find(({ metadata }) => metadata.name === name),
    salt: randomBytes(16).toString('hex'),
    warn,
  });
  return { objects: objects.map((defined) => withDigest(withSensitiveMark(defined, app.project))), external };
}

const updatedLive = ({ before, replacement }: DryRunResult): Live[] =>
  before && !replacement ? [liveResource(before)] : [];

function replacedLive({ warn }: Kubernetes, { before, replacement }: DryRunResult): Live[] {
  if (!before || !replacement) return [];
  const live = liveResource(before);
  // Replacement is the normal way to run a changed Job again, so that needs no warning.
  if (live.kind !== 'Job')
    warn({ message: `the ${describe(live)} is removed and created again, since ${replacement}` });
  return [live];
}

/** An object keeps the installation's label after the file has come to call it external. */
function externalsOf({ installation }: Kubernetes, { volumes, configs, secrets }: Project): Named[] {
  const sections = [
    ['PersistentVolumeClaim', volumes],
    ['ConfigMap', configs],
    ['Secret', secrets],
  ] as const;
  return sections.flatMap(([kind, section]) =>
    [...section].flatMap(([key, each]) => (each.external ? [{ kind, name: objectName(installation, key, each) }] : [])),
  );
}

async function checkRemoves(kube: Kubernetes, plan: KubernetesPlan): Promise<KubernetesPlan> {
  await mapBounded(plan.removes, ({ object }) => deleteOwned(kube, object, { dryRun: true }));
  return plan;
}
