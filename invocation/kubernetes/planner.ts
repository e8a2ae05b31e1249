import { randomBytes } from 'node:crypto';
import { hasStatus } from '../../src/clients/kubernetes/failure.ts';
import type { Project } from '../../src/compose/model.ts';
import { type Manifests, translateManifests } from '../../src/compose/translate/kubernetes/manifests.ts';
import { objectName } from '../../src/compose/translate/kubernetes/names.ts';
import { mapBounded } from '../concurrency.ts';
import type { Deployment, RemovalOptions } from '../orchestrator.ts';
import { makePlan } from '../plan.ts';
import { withDigest } from './applied.ts';
import { keptEdits, objectChanges } from './changes.ts';
import { checkNames } from './checks.ts';
import { withSensitiveMark } from './fields.ts';
import { type Outcome, rehearse } from './rehearsal.ts';
import { type KubernetesPlan, type Live, liveResource, type Wanted, wantedResource } from './resources.ts';
import { describe, isSame, type LiveObject, type Named, readOwned, type Site } from './site.ts';
import { deleteOwned, nameOf } from './writes.ts';

const isClaim = ({ kind }: Named) => kind === 'PersistentVolumeClaim';

export async function planDeployment(site: Site, deployment: Deployment): Promise<KubernetesPlan> {
  const plan = await planObjects(site, deployment);
  return { ...plan, changes: () => objectChanges(plan, site.namespace) };
}

async function planObjects(site: Site, deployment: Deployment): Promise<KubernetesPlan> {
  const owned = await readOwned(site);
  const manifests = translate(site, deployment, owned);
  await checkNames(site, deployment.project, manifests, owned);

  const check = () => rehearse(site, deployment.project, manifests.objects, owned);
  // Learning this from the refusal needs no right to read namespaces.
  const outcomes = await check().catch((error: unknown) => {
    if (!hasStatus(error, 404) || error.said?.details.kind !== 'namespaces') throw error;
  });
  if (!outcomes) {
    const wanted = manifests.objects.map((defined) => wantedResource(defined));
    return { ...makePlan<Live, Wanted>([], wanted), isUninstall: false, keptClaims: [], checkInNewNamespace: check };
  }

  const needed = [...manifests.objects.map(({ object }) => nameOf(object)), ...manifests.external];
  const dropped = owned.map(liveResource).filter((live) => !needed.some((named) => isSame(named, live)));
  const plan = makePlan(
    [...outcomes.flatMap(keptLive), ...dropped.filter((live) => !isClaim(live))],
    outcomes.map(({ defined, after }) => wantedResource(defined, after)),
  );
  const removes = [...plan.removes, ...outcomes.flatMap((outcome) => replacedLive(site, outcome))];
  const keptClaims = dropped.filter(isClaim);
  const remarks = () => [
    ...outcomes.flatMap(({ after }) => (after ? keptEdits(after) : [])),
    ...keptClaims.map((claim) => `${describe(claim)} is not used, and stays with its data`),
  ];
  return checkRemoves(site, { ...plan, removes, isUninstall: false, keptClaims, remarks });
}

export async function planRemoval(site: Site, installed: Project | undefined, { volumes }: RemovalOptions = {}) {
  const external = installed ? externalsOf(site, installed) : [];
  const owned = (await readOwned(site))
    .map(liveResource)
    .filter((live) => !external.some((each) => isSame(each, live)));
  const keptClaims = volumes ? [] : owned.filter(isClaim);
  const going = owned.filter((live) => !keptClaims.includes(live));
  return checkRemoves(site, { ...makePlan<Live, Wanted>(going, []), isUninstall: true, keptClaims });
}

function translate({ installation, warn }: Site, deployment: Deployment, owned: readonly LiveObject[]): Manifests {
  const secrets = owned.filter((live) => live.kind === 'Secret');
  const { objects, external } = translateManifests(deployment.project, {
    installation,
    isInstall: true,
    application: deployment.application,
    readFile: (path) => deployment.readFile(path),
    suppliedSecret: (key) => deployment.suppliedSecret(key),
    registryAuth: (image) => deployment.registryAuth(image),
    liveSecret: (name) => secrets.find(({ metadata }) => metadata.name === name),
    salt: randomBytes(16).toString('hex'),
    warn,
  });
  return { objects: objects.map((defined) => withDigest(withSensitiveMark(defined, deployment.project))), external };
}

const keptLive = ({ before, replacement }: Outcome): Live[] => (before && !replacement ? [liveResource(before)] : []);

function replacedLive({ warn }: Site, { before, replacement }: Outcome): Live[] {
  if (!before || !replacement) return [];
  const live = liveResource(before);
  // That is how a job that has changed runs again, so it is no surprise.
  if (live.kind !== 'Job')
    warn({ message: `the ${describe(live)} is removed and created again, since ${replacement}` });
  return [live];
}

/** An object keeps the installation's label after the file has come to call it external. */
function externalsOf({ installation }: Site, { volumes, configs, secrets }: Project): Named[] {
  const sections = [
    ['PersistentVolumeClaim', volumes],
    ['ConfigMap', configs],
    ['Secret', secrets],
  ] as const;
  return sections.flatMap(([kind, section]) =>
    [...section].flatMap(([key, each]) => (each.external ? [{ kind, name: objectName(installation, key, each) }] : [])),
  );
}

async function checkRemoves(site: Site, plan: KubernetesPlan): Promise<KubernetesPlan> {
  await mapBounded(plan.removes, ({ object }) => deleteOwned(site, object, { dryRun: true }));
  return plan;
}
