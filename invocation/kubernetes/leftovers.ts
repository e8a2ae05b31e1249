import { StowageError, throwProblems } from '../../src/base/errors.ts';
import { waitUntil } from '../../src/base/retry.ts';
import type { Metadata } from '../../src/clients/kubernetes/client.ts';
import { replicaOf } from './claim-templates.ts';
import { dataMountsOf } from './data.ts';
import { type Inventory, readInUse } from './inventory.ts';
import { describe, type Kubernetes, type LiveObject, nameOf } from './live.ts';
import { ifDenied } from './nodes.ts';
import { awaitGone, awaitPods, TIMEOUT_MS } from './removal.ts';
import { liveResource } from './resources.ts';
import { isWorkload } from './workloads.ts';

/** The installation's objects, once the namespace, the claims and the pods that someone has deleted have gone. */
export async function ownedAfterRemovals(kube: Kubernetes, inventory: Promise<Inventory>): Promise<LiveObject[]> {
  const read = () => readInUse(kube, inventory);
  const [before, wasGoing] = await Promise.all([read(), awaitNamespace(kube)]);
  const owned = wasGoing ? await read() : before;
  const staying = owned.filter(isWorkload).filter(({ metadata }) => !metadata.deletionTimestamp);
  const mounted = new Set(staying.flatMap(dataMountsOf).map(({ source }) => source));
  const isMounted = (name: string) => mounted.has(`volume ${name}`) || staying.some((each) => replicaOf(each, name));
  const unmounted = owned.filter(({ kind, metadata }) => kind === 'PersistentVolumeClaim' && !isMounted(metadata.name));
  // A deleted claim that a workload still mounts never goes, and the plan refuses it.
  const going = unmounted.filter(({ metadata }) => metadata.deletionTimestamp);
  for (const claim of going) kube.print(`Waiting for the ${describe(nameOf(claim))} to go`);
  throwProblems(await awaitGone(kube, going.map(liveResource)));
  // The pods of a deleted workload may still be writing to the claim that its successor is about to mount.
  if (unmounted.length > 0)
    throwProblems(
      await awaitPods(
        kube,
        unmounted.map(({ metadata }) => metadata.name),
      ),
    );
  return going.length > 0 ? read() : owned;
}

/** Tells whether the namespace was being deleted. */
async function awaitNamespace({ client, namespace: name, print }: Kubernetes): Promise<boolean> {
  const isGoing = async () => {
    const found = await client
      .get<{ metadata: Metadata }>({ apiVersion: 'v1', resource: 'namespaces', name })
      .catch(ifDenied);
    return found?.metadata.deletionTimestamp !== undefined;
  };
  if (!(await isGoing())) return false;
  print(`Waiting for the namespace ${name} to go`);
  if (await waitUntil(async () => !(await isGoing()), TIMEOUT_MS)) return true;
  throw new StowageError(`the namespace ${name} is deleted, but has not gone`, {
    hint: `"kubectl describe namespace ${name}" says what it waits for.`,
  });
}
