import { throwProblems } from '../../src/base/errors.ts';
import { backoffFor, retry } from '../../src/base/retry.ts';
import { hasStatus } from '../../src/clients/kubernetes/failure.ts';
import type { Kind } from '../../src/compose/translate/kubernetes/objects.ts';
import { mapBounded } from '../collections.ts';
import type { Scheduler } from '../orchestrator.ts';
import { changesNothing } from '../plan.ts';
import { planBatcher } from './batches.ts';
import { dataMountsOf } from './data.ts';
import { writeRecord } from './data-record.ts';
import { isBuiltIn } from './extra-addresses.ts';
import { removeDroppedExtras, removeExtras, writeExtras } from './extra-writes.ts';
import { joinInventories, NO_INVENTORY, writeInventory } from './inventory.ts';
import { describe, isSame, type Kubernetes, type Named, WORKLOADS } from './live.ts';
import { abandonPods, awaitGone, awaitPods } from './removal.ts';
import { withFirstScale } from './replicas.ts';
import type { KubernetesPlan, Live, LiveExtra } from './resources.ts';
import { isWorkload } from './workloads.ts';
import { applyOwned, createNamespace, deleteOwned } from './writes.ts';

const FILES: readonly Kind[] = ['Secret', 'ConfigMap'];
const CLAIMS: readonly Kind[] = ['PersistentVolumeClaim'];
const NETWORKING: readonly Kind[] = ['NetworkPolicy', 'Service'];
/** These refer to a workload or to its Service. */
const COMPANIONS: readonly Kind[] = ['HorizontalPodAutoscaler', 'PodDisruptionBudget', 'Ingress'];
const PORT_TIMEOUT_MS = 5000;

export async function applyPlan(kube: Kubernetes, plan: KubernetesPlan, schedule?: Scheduler): Promise<void> {
  if (plan.checkInNewNamespace) {
    kube.print(`Creating namespace ${kube.namespace}`);
    await createNamespace(kube);
    await plan.checkInNewNamespace();
  }
  if (plan.record) await writeRecord(kube, plan.record);
  // Until the end the inventory has both the old and the new, so a run that is cut short loses sight of neither.
  const { before = NO_INVENTORY, after = NO_INVENTORY } = plan.inventory ?? {};
  const meanwhile = joinInventories(before, after);
  await writeInventory(kube, meanwhile, before);
  await carryOut(kube, plan, schedule);
  await writeInventory(kube, after, meanwhile);
}

async function carryOut(kube: Kubernetes, plan: KubernetesPlan, schedule?: Scheduler): Promise<void> {
  const { installation, namespace, print } = kube;
  if (!changesNothing(plan)) await (plan.isUninstall ? uninstall(kube, plan) : deploy(kube, plan, schedule));
  else if (plan.isUninstall) print(`Nothing to remove of ${installation} in the namespace ${namespace}`);
  else {
    print(`Nothing changed: ${installation} is up to date`);
    const nothing = async () => {};
    return schedule?.(nothing, nothing);
  }
  for (const claim of plan.keptClaims) print(`Keeping ${describe(claim)} and its data`);
  for (const each of plan.extras?.kept ?? []) print(`Keeping ${each}`);
}

/** With a schedule, dropped services go once the new ones are up. Files that nothing uses any more always go last. */
async function deploy(kube: Kubernetes, plan: KubernetesPlan, schedule?: Scheduler): Promise<void> {
  const isReplaced = (live: Live) => plan.creates.some((wanted) => isSame(wanted, live));
  const unused = only(FILES, plan.removes).filter((live) => !isReplaced(live));
  const claims = only(CLAIMS, plan.removes);
  const givenUp = [...plan.removes.filter((live) => claims.some(({ name }) => mountsClaim(live, name))), ...claims];
  await giveUp(kube, givenUp);
  if (plan.extras) await writeExtras(kube, plan.extras);

  const removes = plan.removes.filter((live) => !unused.includes(live) && !givenUp.includes(live));
  const batches = planBatcher({ ...plan, removes });
  const makeRoom = () =>
    remove(
      kube,
      batches.takeDropped(({ kind }) => WORKLOADS.includes(kind)),
    ).then(() => {});
  await (schedule
    ? schedule((services) => change(kube, batches.next(services)), makeRoom)
    : change(kube, batches.next()));
  await remove(kube, [...batches.takeDropped(() => true), ...unused]);
  for (const problem of await awaitGone(kube, plan.removes)) kube.warn(problem);
  if (plan.extras) await removeDroppedExtras(kube, plan.extras);
}

/** Removes the claims whose data the user has given up, and first the workloads that hold them. */
async function giveUp(kube: Kubernetes, lives: readonly Live[]): Promise<void> {
  if (lives.length === 0) return;
  await remove(kube, lives);
  const claims = only(CLAIMS, lives).map(({ name }) => name);
  await abandonPods(kube, claims);
  throwProblems(await awaitGone(kube, lives));
}

const mountsClaim = ({ object }: Live, name: string) =>
  isWorkload(object) && dataMountsOf(object).some(({ source }) => source === `volume ${name}`);

/** What pods need comes first, and what is in the way goes before its successor comes. */
async function change(kube: Kubernetes, plan: KubernetesPlan): Promise<void> {
  // An autoscaler that is dropped would undo the count that its workload is about to get.
  await remove(kube, only(COMPANIONS, plan.removes));
  for (const kinds of [[...FILES, ...CLAIMS], NETWORKING, WORKLOADS]) {
    const going = only(kinds, plan.removes);
    await remove(kube, going);
    // A workload's successor may have another kind or name, and must not share its claims with it.
    const inTheWay = going.filter((live) => holdsData(live) || plan.creates.some(({ name }) => name === live.name));
    throwProblems(await awaitGone(kube, inTheWay));
    await write(kube, plan, kinds);
  }
  await write(kube, plan, COMPANIONS);
}

async function uninstall(kube: Kubernetes, { removes, extras }: KubernetesPlan): Promise<void> {
  // A custom resource may need one of the services to let it go, while a claim goes only after the pods.
  const isCustom = ({ address }: LiveExtra) => !isBuiltIn(address);
  if (extras) await removeExtras(kube, extras.removes.filter(isCustom));
  // Pods that are shutting down may still need their peers and files.
  for (const kinds of [
    [...COMPANIONS, ...WORKLOADS],
    [...NETWORKING, ...FILES, ...CLAIMS],
  ]) {
    await remove(kube, only(kinds, removes));
    throwProblems(await awaitGone(kube, only(kinds, removes)));
  }
  if (extras)
    await removeExtras(
      kube,
      extras.removes.filter((live) => !isCustom(live)),
    );
  throwProblems(await awaitPods(kube));
}

async function write(
  kube: Kubernetes,
  { updates, creates, removes }: KubernetesPlan,
  kinds: readonly Kind[],
): Promise<void> {
  const changes = updates.map(({ live, wanted }) => ({ ...wanted, seen: live.object }));
  await each(kube, 'Updating', only(kinds, changes), ({ object, seen }) => applyOwned(kube, object, seen));
  // The server may free a node port a moment after the Service that held it.
  const isPortHeld = (error: unknown) => hasStatus(error, 422) && error.message.includes('already allocated');
  const gone = removes.map(({ object }) => object);
  await each(kube, 'Creating', only(kinds, creates), ({ object }) =>
    retry(() => applyOwned(kube, withFirstScale(object, gone)), {
      isTransient: isPortHeld,
      backoff: backoffFor(PORT_TIMEOUT_MS),
    }),
  );
}

const remove = (kube: Kubernetes, lives: readonly Live[]) =>
  each(kube, 'Removing', lives, ({ object }) => deleteOwned(kube, object));

function each<Item extends Named>(
  kube: Kubernetes,
  doing: string,
  items: readonly Item[],
  work: (item: Item) => Promise<unknown>,
) {
  return mapBounded(items, (item) => {
    kube.print(`${doing} ${describe(item)}`);
    return work(item);
  });
}

const only = <Item extends Named>(kinds: readonly Kind[], items: readonly Item[]) =>
  kinds.flatMap((kind) => items.filter((item) => item.kind === kind));

const holdsData = ({ object }: Live) => isWorkload(object) && dataMountsOf(object).some(({ source }) => source);
