import { StowageError } from '../../src/base/errors.ts';
import { FIELD_MANAGER, type WriteOptions } from '../../src/clients/kubernetes/client.ts';
import { ApiError, hasStatus, immutableFields } from '../../src/clients/kubernetes/failure.ts';
import { isOwnedBy } from '../../src/compose/translate/kubernetes/labels.ts';
import type { KubernetesObject } from '../../src/compose/translate/kubernetes/objects.ts';
import { adoptingHandEdits, withoutHandEdits } from './hand-edits.ts';
import { fieldsOf, isOurs } from './managed-fields.ts';
import { patchFor } from './merge.ts';
import { keepingScale } from './replicas.ts';
import { addressOf, describe, type LiveObject, type Named, readObject, type Site, WORKLOADS } from './site.ts';

// Every write names the version of the object that was seen to be the installation's, so none can reach another's.

const ATTEMPTS = 10;

/** No object has this version. An apply that names it creates the object, or conflicts with one that exists. */
const ABSENT = '1';

/** Has the fields of a patch that stands in for an apply, until the next apply takes them over. */
const PATCH_MANAGER = `${FIELD_MANAGER}-patch`;

export const nameOf = ({ kind, metadata }: KubernetesObject): Named => ({ kind, name: metadata.name });

/** Applies over `seen`, or creates if there is none. Gives the object as it really was before, and as it is after. */
export async function applyOwned(site: Site, object: KubernetesObject, seen?: LiveObject, options?: WriteOptions) {
  const named = nameOf(object);
  let before = seen;
  for (let attempt = 1; ; attempt++) {
    try {
      return { before, after: await applyOnce(site, object, before, options) };
    } catch (error) {
      if (!hasStatus(error, 409) || attempt === ATTEMPTS) throw error;
    }
    before = await readObject(site, named);
    if (before && !isOwnedBy(site.installation, before.metadata)) {
      throw new StowageError(`the ${describe(named)} is not part of this installation, so it stays as it is`, {
        hint: 'Remove it, or choose another name or namespace.',
      });
    }
  }
}

async function applyOnce(site: Site, wanted: KubernetesObject, before?: LiveObject, { dryRun }: WriteOptions = {}) {
  const object = await keepingScale(site, wanted, before);
  const address = addressOf(site, nameOf(object));
  const applyAt = (resourceVersion: string | undefined) =>
    site.client.apply<LiveObject>(
      address,
      { ...object, metadata: { ...object.metadata, resourceVersion } },
      { dryRun },
    );
  const applyOver = async (live: LiveObject) => applyAt((await asApplied(site, live)).metadata.resourceVersion);
  if (!before) {
    if (dryRun) return applyAt(undefined);
    // Older servers refuse any version on a new Service, so only a plain create is sure to find its name free.
    return object.kind === 'Service'
      ? applyOver(await site.client.create<LiveObject>(address, object))
      : applyAt(ABSENT);
  }

  const live = dryRun ? before : await asApplied(site, before);
  const after = await applyAt(live.metadata.resourceVersion).catch(async (error: unknown) => {
    if (!mayBeLeftover(error) || !('spec' in object)) throw error;
    const patched = await site.client.patch<LiveObject>(address, patchFor(live, object), {
      dryRun,
      manager: PATCH_MANAGER,
    });
    return dryRun ? patched : applyOver(patched);
  });
  return dryRun ? withoutHandEdits(after) : after;
}

/** Whether the object may be invalid only for what an apply has left in it. */
const mayBeLeftover = (error: unknown) =>
  error instanceof ApiError && error.invalidFields.length > 0 && !immutableFields(error);

/** Has the fields of our creates and patches, and hand edits, count as applied, or a later apply could not drop them. */
async function asApplied(site: Site, live: LiveObject): Promise<LiveObject> {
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
  return site.client.patch<LiveObject>(addressOf(site, nameOf(live)), { metadata: { resourceVersion, managedFields } });
}

/** A workload stays, marked as deleted, until its pods are gone. An object that has become another's is left alone. */
export async function deleteOwned(site: Site, seen: LiveObject, options?: WriteOptions): Promise<void> {
  const named = nameOf(seen);
  const propagationPolicy = WORKLOADS.includes(seen.kind) ? 'Foreground' : 'Background';
  let current: LiveObject | undefined = seen;
  for (let attempt = 1; current && isOwnedBy(site.installation, current.metadata); attempt++) {
    const preconditions = { uid: seen.metadata.uid, resourceVersion: current.metadata.resourceVersion };
    try {
      return await site.client.delete(addressOf(site, named), { ...options, propagationPolicy, preconditions });
    } catch (error) {
      if (!hasStatus(error, 409) || attempt === ATTEMPTS) throw error;
    }
    current = await readObject(site, named);
    if (current?.metadata.uid !== seen.metadata.uid) return;
  }
}

export async function createNamespace({ client, namespace: name }: Site): Promise<void> {
  await client
    .create({ apiVersion: 'v1', resource: 'namespaces', name }, { metadata: { name } })
    .catch((error: unknown) => {
      if (hasStatus(error, 409)) return;
      if (!hasStatus(error, 403)) throw error;
      const hint = 'Ask for it to be created, or name another with --kubernetes-namespace.';
      throw new StowageError(`there is no namespace ${name}, and ${error.problems[0].message}`, { hint, cause: error });
    });
}
