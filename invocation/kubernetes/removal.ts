import type { Problem } from '../../src/base/errors.ts';
import { waitUntil } from '../../src/base/retry.ts';
import { hasStatus } from '../../src/clients/kubernetes/failure.ts';
import { ownedBy } from '../../src/compose/translate/kubernetes/labels.ts';
import { isWorkload, templateOf } from '../../src/compose/translate/kubernetes/pod-template.ts';
import { describe, type Kubernetes, type LiveObject, nameOf, readOwned } from './live.ts';
import type { Live } from './resources.ts';
import type { Pod } from './watched.ts';

export const TIMEOUT_MS = 120_000;

/** Waits until deleted objects are gone, which for a workload means its pods too. Gives those that are stuck. */
export async function awaitGone(kube: Kubernetes, deleted: readonly Live[]): Promise<Problem[]> {
  let left = deleted.map(({ object }) => object);
  const uids = new Set(left.map(({ metadata }) => metadata.uid));
  const areGone = async () => {
    const owned = await readOwned(kube, [...new Set(left.map(({ kind }) => kind))]);
    left = owned.filter(({ metadata }) => uids.has(metadata.uid));
    return left.length === 0;
  };
  await waitUntil(areGone, TIMEOUT_MS + Math.max(0, ...left.map(graceSeconds)) * 1000);
  return left.map((object) => ({
    message: `the ${describe(nameOf(object))} is deleted, but has not gone`,
    hint: `It waits for ${obstacleOf(object)}. See to that, and try again.`,
  }));
}

function podLister({ client, namespace, installation }: Kubernetes, claims?: readonly string[]) {
  const mounts = ({ spec }: Pod) =>
    spec.volumes?.some((each) => claims?.includes(each.persistentVolumeClaim?.claimName ?? ''));
  return async () => {
    const pods = await client.list<Pod>({ apiVersion: 'v1', resource: 'pods', namespace }, ownedBy(installation));
    return claims ? pods.filter(mounts) : pods;
  };
}

/** Pods on a node that is down never confirm their end, and so would hold these claims for ever. */
export async function abandonPods(kube: Kubernetes, claims: readonly string[]): Promise<void> {
  for (const { metadata } of await podLister(kube, claims)()) {
    const address = { apiVersion: 'v1', resource: 'pods', namespace: kube.namespace, name: metadata.name };
    await kube.client.delete(address, { gracePeriodSeconds: 0 });
  }
}

/**
 * Pods outlive a workload that someone else has deleted. With `claims`, which no workload mounts, it waits for all
 * their pods. A user who may not see pods cannot wait.
 */
export async function awaitPods(kube: Kubernetes, claims?: readonly string[]): Promise<Problem[]> {
  const list = podLister(kube, claims);
  const isEnding = ({ metadata, status }: Pod) => metadata.deletionTimestamp || (claims && status?.phase === 'Running');
  let left: string[] = [];
  const areGone = async () => {
    left = (await list()).filter(isEnding).map(({ metadata }) => metadata.name);
    return left.length === 0;
  };
  await waitUntil(areGone, TIMEOUT_MS).catch((error: unknown) => {
    if (!hasStatus(error, 403)) throw error;
  });
  return left.map((name) => ({ message: `the pod ${name} has not ended`, hint: 'Check its node, and try again.' }));
}

const graceSeconds = (object: LiveObject) =>
  (isWorkload(object) && templateOf(object).spec.terminationGracePeriodSeconds) || 0;

function obstacleOf({ metadata: { finalizers = [] } }: LiveObject): string {
  if (finalizers.includes('foregroundDeletion')) return 'its pods, whose node may be down';
  if (finalizers.includes('kubernetes.io/pvc-protection')) return 'a pod that still uses it';
  return `the finalizer ${finalizers.join(', ')}`;
}
