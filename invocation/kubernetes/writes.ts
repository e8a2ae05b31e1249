import { StowageError } from '../../src/base/errors.ts';
import { type RetryPolicy, retry } from '../../src/base/retry.ts';
import { FIELD_MANAGER, type WriteOptions } from '../../src/clients/kubernetes/client.ts';
import { ApiError, hasStatus, immutableFields } from '../../src/clients/kubernetes/failure.ts';
import { isOwnedBy } from '../../src/compose/translate/kubernetes/labels.ts';
import type { KubernetesObject } from '../../src/compose/translate/kubernetes/objects.ts';
import { adoptingHandEdits, withoutPodHandEdits } from './hand-edits.ts';
import { addressOf, describe, type Kubernetes, type LiveObject, nameOf, readObject, WORKLOADS } from './live.ts';
import { fieldsOf, isOurs } from './managed-fields.ts';
import { patchFor } from './merge.ts';
import { withLiveScale } from './replicas.ts';

// Every write names the version of the object that was seen to be the installation's, so none can reach another's.

const ATTEMPTS = 10;

/** A conflict means that the object has changed since it was read, so it is read again at once. */
export const ON_CONFLICT: RetryPolicy = {
  isTransient: (error) => hasStatus(error, 409),
  backoff: (retries) => (retries + 1 < ATTEMPTS ? 0 : undefined),
};

/** No object has this version. An apply that names it creates the object, or conflicts with one that exists. */
export const ABSENT = '1';

/** The field manager of a patch that stands in for an apply. The next apply takes its fields over. */
const PATCH_MANAGER = `${FIELD_MANAGER}-patch`;

/** Applies over `seen`, or creates if there is none. Gives the object as it really was before, and as it is after. */
export async function applyOwned(
  kube: Kubernetes,
  object: KubernetesObject,
  seen?: LiveObject,
  options?: WriteOptions,
) {
  const named = nameOf(object);
  return retry(async (retries) => {
    const before = retries === 0 ? seen : await readObject(kube, named);
    if (retries > 0 && before && !isOwnedBy(kube.installation, before.metadata)) {
      throw new StowageError(`the ${describe(named)} is not part of this installation, so it stays as it is`, {
        hint: 'Remove it, or choose another name or namespace.',
      });
    }
    return { before, after: await applyOnce(kube, object, before, options) };
  }, ON_CONFLICT);
}

async function applyOnce(
  kube: Kubernetes,
  wanted: KubernetesObject,
  before?: LiveObject,
  { dryRun }: WriteOptions = {},
) {
  const object = await withLiveScale(kube, wanted, before);
  const address = addressOf(kube, nameOf(object));
  const applyAt = (resourceVersion: string | undefined) =>
    kube.client.apply<LiveObject>(
      address,
      { ...object, metadata: { ...object.metadata, resourceVersion } },
      { dryRun },
    );
  const applyOver = async (live: LiveObject) => applyAt((await asApplied(kube, live)).metadata.resourceVersion);
  if (!before) {
    if (dryRun) return applyAt(undefined);
    return applyAt(ABSENT).catch(async (error: unknown) => {
      // Before 1.23 a server refuses any version on a new Service. There, only a plain create finds its name free.
      if (!hasStatus(error, 500) || !error.message.includes('resourceVersion should not be set')) throw error;
      return applyOver(await kube.client.create<LiveObject>(address, object));
    });
  }

  const live = dryRun ? before : await asApplied(kube, before);
  const after = await applyAt(live.metadata.resourceVersion).catch(async (error: unknown) => {
    if (!mayBeLeftover(error) || !('spec' in object)) throw error;
    const patched = await kube.client.patch<LiveObject>(address, patchFor(live, object), {
      dryRun,
      manager: PATCH_MANAGER,
    });
    return dryRun ? patched : applyOver(patched);
  });
  return dryRun ? withoutPodHandEdits(after) : after;
}

/** Whether the object may be invalid only because of fields that an apply cannot drop: see merge.ts. */
const mayBeLeftover = (error: unknown) =>
  error instanceof ApiError && error.invalidFields.length > 0 && !immutableFields(error);

/** Rewrites `managedFields` so that our apply owns what creates, patches and hand edits set, and so can drop it. */
async function asApplied(kube: Kubernetes, live: LiveObject): Promise<LiveObject> {
  const { managedFields: entries = [], resourceVersion } = live.metadata;
  const own = entries.filter(({ manager }) => manager === FIELD_MANAGER);
  const applied = own.find(isOurs);
  const unapplied = [...(applied ? [] : own), ...entries.filter(({ manager }) => manager === PATCH_MANAGER)];
  const written = applied ? [applied, ...unapplied] : unapplied;
  const joint = { ...written[0], manager: FIELD_MANAGER, operation: 'Apply', fieldsV1: fieldsOf(written) };
  const joined = unapplied.length > 0 ? [joint, ...entries.filter((entry) => !written.includes(entry))] : undefined;
  const managedFields =
    adoptingHandEdits({ metadata: { ...live.metadata, managedFields: joined ?? entries } }) ?? joined;
  if (!managedFields) return live;
  return kube.client.patch<LiveObject>(addressOf(kube, nameOf(live)), { metadata: { resourceVersion, managedFields } });
}

/** A workload stays, marked as deleted, until its pods are gone. An object that has become another's is left alone. */
export async function deleteOwned(kube: Kubernetes, seen: LiveObject, options?: WriteOptions): Promise<void> {
  const named = nameOf(seen);
  const propagationPolicy = WORKLOADS.includes(seen.kind) ? 'Foreground' : 'Background';
  const { uid } = seen.metadata;
  await retry(async (retries) => {
    const current = retries === 0 ? seen : await readObject(kube, named);
    if (!current || current.metadata.uid !== uid || !isOwnedBy(kube.installation, current.metadata)) return;
    const preconditions = { uid, resourceVersion: current.metadata.resourceVersion };
    await kube.client.delete(addressOf(kube, named), { ...options, propagationPolicy, preconditions });
  }, ON_CONFLICT);
}

/** Tells whether it was missing. */
export function createNamespace({ client, namespace: name }: Kubernetes): Promise<boolean> {
  return client
    .create({ apiVersion: 'v1', resource: 'namespaces', name }, { metadata: { name } })
    .then(() => true)
    .catch((error: unknown) => {
      if (hasStatus(error, 409)) return false;
      if (!hasStatus(error, 403)) throw error;
      const hint = 'Ask for it to be created, or name another with --kubernetes-namespace.';
      throw new StowageError(`there is no namespace ${name}, and ${error.problems[0].message}`, { hint, cause: error });
    });
}
