import { StowageError } from '../../base/errors.ts';
import type { Backend } from '../../cnab/claims/backend.ts';
import { FileBackend } from '../../cnab/claims/file-backend.ts';
import { isId } from '../../cnab/claims/ids.ts';
import { PackageStore } from '../../package/installer/store.ts';
import type { ClusterHost, Host } from '../host.ts';
import { leaveRedirect } from '../records/other-store.ts';
import { readState } from '../records/state.ts';
import { recover } from '../recovery/recover.ts';
import { packageDigestOf } from '../store/cluster/packages.ts';
import type { StoreName } from '../store/settings.ts';
import { copyItems, deleteItems, itemsOf, verifyItems } from './items.ts';

interface Move {
  readonly local: Host;
  readonly cluster: ClusterHost;
  readonly name: string;
  readonly to: StoreName;
  readonly replace?: boolean;
}

const claimsIn = async (backend: Backend, name: string) => (await backend.list('claims', name)).filter(isId).sort();
const within = (some: readonly string[], all: readonly string[]) => some.every((id) => all.includes(id));

/** Needs both locks. Wherever it is cut short, one store has all the records, and it can be repeated. */
export async function moveRecords(move: Move): Promise<void> {
  const { local, cluster, name } = move;
  const { clusterStore } = cluster;
  const files = new FileBackend(local.recordsFolder);
  const outward = move.to === 'cluster';
  const [from, to] = outward ? [files, clusterStore.backend] : [clusterStore.backend, files];
  const [ids, present] = [await claimsIn(from, name), await claimsIn(to, name)];
  if (outward) await checkDockerApp(local, name, ids);
  if (!within(ids, present) && !within(present, ids)) await makeRoom(move, to, present, ids);
  if (!within(ids, present)) await recover(outward ? local : cluster, name);

  await (outward ? sendPackages(move, ids) : fetchPackages(move));
  const items = ids.length > 0 ? await itemsOf(from, name, ids) : [];
  await copyItems(from, to, items);
  clusterStore.backend.refresh();
  await verifyItems(from, to, items);

  await leaveRedirect(local, name, outward ? await clusterStore.location() : undefined);
  if (!outward) await clusterStore.packages.keepOnly(name, []);
  // The copy knows what an earlier attempt left here without a claim to lead to it.
  await deleteItems(from, await itemsOf(to, name, await claimsIn(to, name)));
}

async function makeRoom({ name, to, replace }: Move, backend: Backend, present: string[], ids: string[]) {
  if (!replace) {
    throw new StowageError(`the ${to} store has other records of an installation "${name}"`, {
      code: 'already-exists',
      hint: 'Compare "docker-app history" of both stores. --replace drops those in the destination.',
    });
  }
  const others = present.filter((id) => !ids.includes(id));
  await deleteItems(backend, await itemsOf(backend, name, others));
}

/** Docker App's files are never changed, so what they hold cannot move. */
async function checkDockerApp(local: Host, name: string, own: readonly string[]): Promise<void> {
  if (within(await local.claims.listClaims(name), own)) return;
  const { current } = await readState(local, name);
  if (current && !own.includes(current.id)) {
    throw new StowageError(`the record of "${name}" is Docker App's, and cannot be moved`, {
      hint: `Run "docker-app upgrade ${name} --store local" first.`,
    });
  }
  local.reporter.warn({ message: `Docker App's old record of "${name}" stays on this machine, and is listed there` });
}

async function sendPackages({ local, cluster: { clusterStore }, name }: Move, ids: readonly string[]): Promise<void> {
  const store = new PackageStore(local.configFolder);
  const digests = new Set<string>();
  for (const id of ids) {
    const claim = await local.claims.readClaim(name, id);
    await clusterStore.packages.share(claim);
    const digest = packageDigestOf(claim.bundle);
    if (digest && store.has(digest)) digests.add(digest);
  }
  clusterStore.backend.refresh();
  for (const digest of digests)
    if (!(await clusterStore.packages.read(name, digest))) throw damagedPackage(name, digest);
}

async function fetchPackages({ local, cluster: { clusterStore }, name }: Move): Promise<void> {
  const store = new PackageStore(local.configFolder);
  for (const digest of await clusterStore.backend.list('packages', name)) {
    if (!store.has(digest)) await clusterStore.packages.fetch(digest);
    if (!store.has(digest)) throw damagedPackage(name, digest);
  }
}

const damagedPackage = (name: string, digest: string) =>
  new StowageError(`the cluster's copy of the package ${digest} of "${name}" is damaged`, {
    hint: 'No record was moved.',
  });
