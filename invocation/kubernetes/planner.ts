import { hasStatus } from '../../src/clients/kubernetes/failure.ts';
import type { Project } from '../../src/compose/model.ts';
import type { Defined } from '../../src/compose/translate/kubernetes/manifests.ts';
import { objectName } from '../../src/compose/translate/kubernetes/names.ts';
import { mapBounded } from '../collections.ts';
import { isVolume } from '../data/record.ts';
import type { DeployChoices, RemovalOptions, RenderedApp } from '../orchestrator.ts';
import { checkRemovable, settleOwnership } from '../ownership.ts';
import { makePlan } from '../plan.ts';
import { withDigest } from './applied.ts';
import { objectChanges, survivingHandEdits } from './changes.ts';
import { dataMountsOf } from './data.ts';
import { readRecord } from './data-record.ts';
import { type DryRunResult, dryRunAll } from './dry-run.ts';
import { identityOf } from './extra-addresses.ts';
import { planExtraRemoval, planExtras } from './extra-plan.ts';
import { withSensitiveMark } from './fields.ts';
import { readInUse, readInventory } from './inventory.ts';
import { isSkipped, skipped } from './jobs.ts';
import { checkLanding } from './landing.ts';
import { ownedAfterRemovals } from './leftovers.ts';
import { addressOf, describe, isSame, type Kubernetes, type Named, nameOf, OPTIONAL_KINDS } from './live.ts';
import { ownersIn } from './owner.ts';
import { isPolicy, mayManagePolicies, POLICIES_LEFT } from './policy-rights.ts';
import { type KubernetesPlan, type Live, liveResource, type Wanted, wantedResource } from './resources.ts';
import { type WantedObjects, wantedObjects } from './wanted.ts';
import { isWorkload, keyOf, openSurvey, type Survey } from './workloads.ts';
import { deleteOwned } from './writes.ts';

const isClaim = ({ kind }: Named) => kind === 'PersistentVolumeClaim';

export async function planDeployment(
  kube: Kubernetes,
  app: RenderedApp,
  choices: DeployChoices = {},
): Promise<KubernetesPlan> {
  const noted = readInventory(kube);
  const [before, owned] = await Promise.all([noted, ownedAfterRemovals(kube, noted)]);
  const survey = openSurvey(kube, owned);
  const ownership = choices.claimant && settleOwnership(kube, ownersIn(survey.owned), choices.claimant);
  const wanted = await wantedObjects(kube, app, { survey, choices, owner: ownership?.owner });
  // An object may pass between the manifests and the Compose file's own keys, and then neither side removes it.
  const identify = (named: Named) => identityOf({ ...addressOf(kube, named), name: named.name });
  const ofKeys = new Set([...wanted.objects.map(({ object }) => nameOf(object)), ...wanted.external].map(identify));
  const listed = before.manifests.filter((address) => !ofKeys.has(identityOf(address)));
  const tryExtras = () => planExtras(kube, { project: app.project, extras: wanted.extras, noted: listed });
  const extras = await tryExtras();
  const given = new Set(extras.addresses.map(identityOf));
  const external = [...wanted.external, ...owned.map(nameOf).filter((named) => given.has(identify(named)))];

  const own = await planObjects(kube, app.project, { ...wanted, external }, { survey, choices });
  const { checkInNewNamespace: check } = own;
  const plan = {
    ...own,
    extras,
    checkInNewNamespace: check && (() => check().then(tryExtras)),
    remarks: () => [...(own.remarks?.() ?? []), ...extras.kept.map((each) => `the upgrade keeps the ${each}`)],
  };
  const workloads = new Map(
    wanted.objects.flatMap((each) => (isWorkload(each.object) ? [[keyOf(each), each.object] as const] : [])),
  );
  const { images, record } = wanted;
  const kinds = OPTIONAL_KINDS.filter((kind) => wanted.objects.some(({ object }) => object.kind === kind));
  const inventory = { before, after: { kinds, manifests: [...extras.addresses] } };
  return {
    ...plan,
    ownership,
    images,
    record,
    inventory,
    workloads,
    changes: () => objectChanges(plan, kube.namespace),
  };
}

interface Circumstances {
  readonly survey: Survey;
  readonly choices: DeployChoices;
}

async function planObjects(
  kube: Kubernetes,
  project: Project,
  { objects, external, homes }: WantedObjects,
  { survey, choices }: Circumstances,
): Promise<KubernetesPlan> {
  const check = () => dryRunWithJobs(kube, project, objects, { survey, choices });
  // The dry run also tells whether the namespace is missing, without the right to read namespaces.
  const checked = await check().catch((error: unknown) => {
    if (!hasStatus(error, 404) || error.said?.details.kind !== 'namespaces') throw error;
  });
  if (!checked) {
    const wanted = objects.map((defined) => wantedResource(finished(defined, project)));
    return { ...makePlan<Live, Wanted>([], wanted), isUninstall: false, keptClaims: [], checkInNewNamespace: check };
  }

  const results = checked.map((result) => withoutAbandoned(result, homes?.abandoned));
  const needed = [...objects.map(({ object }) => nameOf(object)), ...external];
  const dropped = survey.owned.map(liveResource).filter((live) => !needed.some((named) => isSame(named, live)));
  const plan = makePlan(
    [...results.flatMap(updatedLive), ...dropped.filter((live) => !isClaim(live))],
    results.map(({ defined, after }) => wantedResource(defined, after)),
  );
  const removes = [...plan.removes, ...results.flatMap((result) => replacedLive(kube, result))];
  const isRollback = choices.restoredImages !== undefined;
  const blocked = await checkLanding(kube, { ...plan, removes }, { project, survey, homes, isRollback });
  const keptClaims = dropped.filter(isClaim);
  return checkRemoves(kube, {
    ...plan,
    creates: [...plan.creates, ...blocked.map(({ wanted }) => wantedResource(wanted))],
    updates: plan.updates.filter((update) => !blocked.includes(update)),
    removes: [...removes, ...blocked.map(({ live }) => live)],
    isUninstall: false,
    keptClaims,
    remarks: () => [
      ...results.flatMap(({ after }) => (after ? survivingHandEdits(after) : [])),
      ...keptClaims.map((claim) => `${describe(claim)} is not used, and stays with its data`),
    ],
  });
}

const finished = (defined: Defined, project: Project) => withDigest(withSensitiveMark(defined, project));

/** A Job that is as it should be stays as it is, skipped or not. One that would run is skipped if the user says so. */
async function dryRunWithJobs(
  kube: Kubernetes,
  project: Project,
  objects: readonly Defined[],
  { survey, choices }: Circumstances,
) {
  const tryAll = (all: readonly Defined[]) =>
    dryRunAll(
      kube,
      project,
      all.map((each) => finished(each, project)),
      survey.owned,
    );
  const wasSkipped = ({ object }: Defined) => isWorkload(object) && isSkipped(survey.liveOf(object));
  const results = await tryAll(objects.map((each) => (wasSkipped(each) ? skipped(each) : each)));
  return mapBounded([...results.entries()], async ([index, result]) => {
    const job = objects[index];
    if (job?.object.kind !== 'Job') return result;
    if (result.before && !result.replacement) {
      const { defined, before } = result;
      return choices.failedJobs?.has(keyOf(job)) ? { defined, before, replacement: 'it has failed' } : result;
    }
    const skips = choices.skippedJobs?.has(keyOf(job)) ?? false;
    const [again] = skips === wasSkipped(job) ? [] : await tryAll([skips ? skipped(job) : job]);
    return again ?? result;
  });
}

/** A claim cannot move to another node, so one whose data is given up is made anew, with the workloads that hold it. */
function withoutAbandoned(result: DryRunResult, abandoned: ReadonlySet<string> = new Set()): DryRunResult {
  const { defined, before } = result;
  if (!before) return result;
  const ids = isWorkload(before) ? dataMountsOf(before).map(({ source = '' }) => source) : [];
  const held = isClaim(nameOf(before)) ? [`volume ${before.metadata.name}`] : ids.filter(isVolume);
  return held.some((id) => abandoned.has(id)) ? { defined, before, replacement: 'it starts afresh' } : result;
}

export async function planRemoval(
  kube: Kubernetes,
  installed: Project | undefined,
  { volumes, claimant }: RemovalOptions = {},
) {
  const external = installed ? externalsOf(kube, installed) : [];
  const noted = readInventory(kube);
  const [before, all, homes] = await Promise.all([
    noted,
    readInUse(kube, noted),
    volumes ? readRecord(kube) : undefined,
  ]);
  checkRemovable(kube, ownersIn(all), await claimant);
  const leavesPolicies = all.some(isPolicy) && !(await mayManagePolicies(kube, ['delete']));
  if (leavesPolicies) kube.warn(POLICIES_LEFT);
  const untouched = [...external, ...(leavesPolicies ? all.filter(isPolicy).map(nameOf) : [])];
  const owned = all.map(liveResource).filter((live) => !untouched.some((each) => isSame(each, live)));
  const keptClaims = volumes ? [] : owned.filter(isClaim);
  const going = owned.filter((live) => !keptClaims.includes(live));
  const record = homes && Object.fromEntries(Object.entries(homes).filter(([id]) => !isVolume(id)));
  const extras = await planExtraRemoval(kube, before.manifests, volumes);
  const inventory = { before, after: { kinds: [], manifests: [...extras.addresses] } };
  return checkRemoves(kube, {
    ...makePlan<Live, Wanted>(going, []),
    isUninstall: true,
    keptClaims,
    record,
    extras,
    inventory,
  });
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
