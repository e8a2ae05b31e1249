import { throwProblems } from '../../src/base/errors.ts';
import { backoffFor, retry } from '../../src/base/retry.ts';
import { hasStatus } from '../../src/clients/kubernetes/failure.ts';
import type { Kind } from '../../src/compose/translate/kubernetes/objects.ts';
import { mapBounded } from '../collections.ts';
import type { Scheduler } from '../orchestrator.ts';
import { changesNothing } from '../plan.ts';
import { planBatcher } from './batches.ts';
import { describe, isSame, type Kubernetes, type Named, WORKLOADS } from './live.ts';
import { awaitGone, awaitPods } from './removal.ts';
import type { KubernetesPlan, Live } from './resources.ts';
import { applyOwned, createNamespace, deleteOwned } from './writes.ts';

const FILES: readonly Kind[] = ['Secret', 'ConfigMap'];
const CLAIMS: readonly Kind[] = ['PersistentVolumeClaim'];
const SERVICES: readonly Kind[] = ['Service'];
const PORT_TIMEOUT_MS = 5000;

export async function applyPlan(kube: Kubernetes, plan: KubernetesPlan, schedule?: Scheduler): Promise<void> {
  const { installation, namespace, print } = kube;
  if (plan.checkInNewNamespace) {
    print(`Creating namespace ${namespace}`);
    await createNamespace(kube);
    await plan.checkInNewNamespace();
  }
  if (!changesNothing(plan)) await (plan.isUninstall ? uninstall(kube, plan) : deploy(kube, plan, schedule));
  else if (plan.isUninstall) print(`Nothing to remove of ${installation} in the namespace ${namespace}`);
  else {
    print(`Nothing changed: ${installation} is up to date`);
    return schedule?.(async () => {});
  }
  for (const claim of plan.keptClaims) print(`Keeping ${describe(claim)} and its data`);
}

/** Files that nothing uses any more go last, since old pods still have them. */
async function deploy(kube: Kubernetes, plan: KubernetesPlan, schedule?: Scheduler): Promise<void> {
  const isReplaced = (live: Live) => plan.creates.some((wanted) => isSame(wanted, live));
  const unused = only(FILES, plan.removes).filter((live) => !isReplaced(live));
  const nextBatch = planBatcher({ ...plan, removes: plan.removes.filter((live) => !unused.includes(live)) });
  await (schedule ? schedule((services) => change(kube, nextBatch(services))) : change(kube, nextBatch()));
  await remove(kube, unused);
  for (const problem of await awaitGone(kube, plan.removes)) kube.warn(problem);
}

/** What pods need comes first. Dropped Services and workloads go early, to free their ports. */
async function change(kube: Kubernetes, plan: KubernetesPlan): Promise<void> {
  for (const kinds of [[...FILES, ...CLAIMS], SERVICES, WORKLOADS]) {
    const going = only(kinds, plan.removes);
    await remove(kube, going);
    // A workload's successor may have another kind or name, and must not share its claims with it.
    const inTheWay = going.filter((live) => holdsClaim(live) || plan.creates.some(({ name }) => name === live.name));
    throwProblems(await awaitGone(kube, inTheWay));
    await write(kube, plan, kinds);
  }
}

async function uninstall(kube: Kubernetes, { removes }: KubernetesPlan): Promise<void> {
  // Pods that are shutting down may still need their peers and files.
  for (const kinds of [WORKLOADS, [...SERVICES, ...FILES, ...CLAIMS]]) {
    await remove(kube, only(kinds, removes));
    throwProblems(await awaitGone(kube, only(kinds, removes)));
  }
  throwProblems(await awaitPods(kube));
}

async function write(kube: Kubernetes, { updates, creates }: KubernetesPlan, kinds: readonly Kind[]): Promise<void> {
  const changes = updates.map(({ live, wanted }) => ({ ...wanted, seen: live.object }));
  await each(kube, 'Updating', only(kinds, changes), ({ object, seen }) => applyOwned(kube, object, seen));
  // The server may free a node port a moment after the Service that held it.
  const isPortHeld = (error: unknown) => hasStatus(error, 422) && error.message.includes('already allocated');
  await each(kube, 'Creating', only(kinds, creates), ({ object }) =>
    retry(() => applyOwned(kube, object), { isTransient: isPortHeld, backoff: backoffFor(PORT_TIMEOUT_MS) }),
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

const holdsClaim = ({ object }: Live) =>
  'spec' in object &&
  'template' in object.spec &&
  object.spec.template.spec.volumes?.some((volume) => 'persistentVolumeClaim' in volume);
