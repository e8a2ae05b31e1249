import { StowageError } from '../../src/errors.ts';
import type { WriteOptions } from '../../src/kubernetes/client.ts';
import { hasStatus } from '../../src/kubernetes/failure.ts';
import { isOwnedBy } from '../../src/translate/kubernetes/labels.ts';
import type { KubernetesObject } from '../../src/translate/kubernetes/objects.ts';
import { addressOf, describe, type LiveObject, type Named, readObject, type Site, WORKLOADS } from './site.ts';

// Every write names the version of the object that was seen to be the installation's, so none can reach another's.

const ATTEMPTS = 10;

/** No object has this version. An apply that names it creates the object, or conflicts with one that exists. */
const ABSENT = '1';

export const nameOf = ({ kind, metadata }: KubernetesObject): Named => ({ kind, name: metadata.name });

/** Applies over `seen`, or creates if there is none. Gives the object as it really was before, and as it is after. */
export async function applyOwned(site: Site, object: KubernetesObject, seen?: LiveObject, options?: WriteOptions) {
  const named = nameOf(object);
  let before = seen;
  for (let attempt = 1; ; attempt++) {
    const metadata = { ...object.metadata, resourceVersion: before?.metadata.resourceVersion ?? ABSENT };
    try {
      const after = await site.client.apply<LiveObject>(addressOf(site, named), { ...object, metadata }, options);
      return { before, after };
    } catch (error) {
      if (!hasStatus(error, 409) || attempt === ATTEMPTS) throw error;
    }
    before = await readObject(site, named);
    if (before && !isOwnedBy(site.installation, before.metadata.labels)) {
      throw new StowageError(`the ${describe(named)} is not part of this installation, so it stays as it is`, {
        hint: 'Remove it, or choose another name or namespace.',
      });
    }
  }
}

/** A workload stays, marked as deleted, until its pods are gone. An object that has become another's is left alone. */
export async function deleteOwned(site: Site, seen: LiveObject, options?: WriteOptions): Promise<void> {
  const named = nameOf(seen);
  const propagationPolicy = WORKLOADS.includes(seen.kind) ? 'Foreground' : 'Background';
  let current: LiveObject | undefined = seen;
  for (let attempt = 1; current && isOwnedBy(site.installation, current.metadata.labels); attempt++) {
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
