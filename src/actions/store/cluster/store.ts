import type { Warn } from '../../../base/errors.ts';
import type { Holder, Lease, Locks } from '../../../base/locks/lock.ts';
import type { KeySource } from '../../../cnab/claims/cipher.ts';
import type { Claim } from '../../../cnab/claims/claim.ts';
import { ClaimStore } from '../../../cnab/claims/store.ts';
import { PackageStore } from '../../../package/installer/store.ts';
import type { Environment } from '../../environment.ts';
import { sharedKey } from '../key.ts';
import { ClusterBackend } from './backend/backend.ts';
import { ClusterLocks } from './backend/locks.ts';
import type { Objects } from './backend/objects.ts';
import type { StoreLocation } from './location.ts';
import { ClusterPackages } from './packages.ts';

/** The records that a cluster keeps. Nothing is looked up or connected to before it is used. */
export interface ClusterStore {
  location(): Promise<StoreLocation>;
  readonly backend: ClusterBackend;
  readonly claims: ClaimStore;
  readonly packages: ClusterPackages;
  readonly locks: Locks;
  /** The same store, except that it refuses every change once the lease is lost. */
  under(lease: Lease): ClusterStore;
}

interface Listener {
  readonly warn: Warn;
  progress(line: string): void;
}

export function openClusterStore(
  environment: Environment,
  { warn, progress }: Listener,
  open: () => Promise<StoreLocation>,
): ClusterStore {
  let opened: StoreLocation | undefined;
  let opening: Promise<StoreLocation> | undefined;
  const location = async () => {
    if (opened) return opened;
    opening ??= open().finally(() => {
      opening = undefined;
    });
    opened = await opening;
    return opened;
  };
  const objects: Objects = {
    capacity: async () => (await location()).objects.capacity(),
    describe: (name) => opened?.objects.describe(name) ?? name,
    list: async (role) => (await location()).objects.list(role),
    get: async (name) => (await location()).objects.get(name),
    create: async (draft) => (await location()).objects.create(draft),
    annotate: async (object, note) => (await location()).objects.annotate(object, note),
    delete: async (object) => (await location()).objects.delete(object),
  };
  const backend = new ClusterBackend(objects);
  const key = sharedKey(environment, warn);
  const onSilence = ({ installation, action, host }: Holder, remainingMs: number) =>
    progress(
      `The ${action} of "${installation}" on host ${host} has gone silent. Its lock expires in ${Math.ceil(remainingMs / 1000)}s`,
    );
  const clusterLocks = new ClusterLocks(objects, { onSilence });
  // What was read before the lock was taken may be out of date.
  const locks: Locks = { tryAcquire: (holder) => clusterLocks.tryAcquire(holder).finally(() => backend.refresh()) };
  const over = (items: ClusterBackend): ClusterStore => {
    const packages = new ClusterPackages(items, new PackageStore(environment.configFolder), key);
    const claims = new ClusterClaims(items, packages, key, warn);
    const under = (lease: Lease) => over(backend.guardedBy(() => lease.confirm?.()));
    return { location, backend: items, claims, packages, locks, under };
  };
  return over(backend);
}

/** A claim's package goes first, so that whoever sees the claim can run it. */
class ClusterClaims extends ClaimStore {
  readonly #packages: ClusterPackages;

  constructor(backend: ClusterBackend, packages: ClusterPackages, key: KeySource, warn: Warn) {
    super(backend, { key, warn });
    this.#packages = packages;
  }

  override async saveClaim(claim: Claim): Promise<void> {
    await this.#packages.share(claim);
    await super.saveClaim(claim);
  }
}
