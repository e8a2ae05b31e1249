import { throwProblems } from '../../src/base/errors.ts';
import { hasStatus } from '../../src/clients/kubernetes/failure.ts';
import type { Kind } from '../../src/compose/translate/kubernetes/objects.ts';
import { mapBounded, retry } from '../concurrency.ts';
import type { Pace } from '../orchestrator.ts';
import { changesNothing } from '../plan.ts';
import { awaitGone, awaitPods } from './departure.ts';
import type { KubernetesPlan, Live } from './resources.ts';
import { describe, isSame, type Named, type Site, WORKLOADS } from './site.ts';
import { dealer } from './turns.ts';
import { applyOwned, createNamespace, deleteOwned } from './writes.ts';

const FILES: readonly Kind[] = ['Secret', 'ConfigMap'];
const CLAIMS: readonly Kind[] = ['PersistentVolumeClaim'];
const SERVICES: readonly Kind[] = ['Service'];
const PORT_PATIENCE_MS = 5000;

export async function applyPlan(site: Site, plan: KubernetesPlan, pace?: Pace): Promise<void> {
  const { installation, namespace, print } = site;
  if (plan.checkInNewNamespace) {
    print(`Creating namespace ${namespace}`);
    await createNamespace(site);
    await plan.checkInNewNamespace();
  }
  if (!changesNothing(plan)) await (plan.isUninstall ? uninstall(site, plan) : deploy(site, plan, pace));
  else if (plan.isUninstall) print(`Nothing to remove of ${installation} in the namespace ${namespace}`);
  else {
    print(`Nothing changed: ${installation} is up to date`);
    return pace?.(async () => {});
  }
  for (const claim of plan.keptClaims) print(`Keeping ${describe(claim)} and its data`);
}

/** Files that nothing uses any more go last, since old pods still have them. */
async function deploy(site: Site, plan: KubernetesPlan, pace?: Pace): Promise<void> {
  const isReplaced = (live: Live) => plan.creates.some((wanted) => isSame(wanted, live));
  const unused = only(FILES, plan.removes).filter((live) => !isReplaced(live));
  const deal = dealer({ ...plan, removes: plan.removes.filter((live) => !unused.includes(live)) });
  await (pace ? pace((services) => change(site, deal(services))) : change(site, deal()));
  await remove(site, unused);
  for (const problem of await awaitGone(site, plan.removes)) site.warn(problem);
}

/** What pods need comes first. Dropped Services and workloads go early, to free their ports. */
async function change(site: Site, plan: KubernetesPlan): Promise<void> {
  for (const kinds of [[...FILES, ...CLAIMS], SERVICES, WORKLOADS]) {
    const going = only(kinds, plan.removes);
    await remove(site, going);
    // A workload's successor may have another kind or name, and must not share its claims with it.
    const inTheWay = going.filter((live) => holdsClaim(live) || plan.creates.some(({ name }) => name === live.name));
    throwProblems(await awaitGone(site, inTheWay));
    await write(site, plan, kinds);
  }
}

async function uninstall(site: Site, { removes }: KubernetesPlan): Promise<void> {
  // Pods that are shutting down may still need their peers and files.
  for (const kinds of [WORKLOADS, [...SERVICES, ...FILES, ...CLAIMS]]) {
    await remove(site, only(kinds, removes));
    throwProblems(await awaitGone(site, only(kinds, removes)));
  }
  throwProblems(await awaitPods(site));
}

async function write(site: Site, { updates, creates }: KubernetesPlan, kinds: readonly Kind[]): Promise<void> {
  const changes = updates.map(({ live, wanted }) => ({ ...wanted, seen: live.object }));
  await each(site, 'Updating', only(kinds, changes), ({ object, seen }) => applyOwned(site, object, seen));
  // The server may free a node port a moment after the Service that held it.
  const isPortHeld = (error: unknown) => hasStatus(error, 422) && error.message.includes('already allocated');
  await each(site, 'Creating', only(kinds, creates), ({ object }) =>
    retry(() => applyOwned(site, object), isPortHeld, PORT_PATIENCE_MS),
  );
}

const remove = (site: Site, lives: readonly Live[]) =>
  each(site, 'Removing', lives, ({ object }) => deleteOwned(site, object));

function each<Item extends Named>(
  site: Site,
  doing: string,
  items: readonly Item[],
  work: (item: Item) => Promise<unknown>,
) {
  return mapBounded(items, (item) => {
    site.print(`${doing} ${describe(item)}`);
    return work(item);
  });
}

const only = <Item extends Named>(kinds: readonly Kind[], items: readonly Item[]) =>
  kinds.flatMap((kind) => items.filter((item) => item.kind === kind));

const holdsClaim = ({ object }: Live) =>
  'spec' in object &&
  'template' in object.spec &&
  object.spec.template.spec.volumes?.some((volume) => 'persistentVolumeClaim' in volume);
