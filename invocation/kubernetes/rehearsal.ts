import { type Problem, throwProblems } from '../../src/base/errors.ts';
import { ApiError, hasStatus, immutableFields } from '../../src/clients/kubernetes/failure.ts';
import type { Project } from '../../src/compose/model.ts';
import type { Defined } from '../../src/compose/translate/kubernetes/manifests.ts';
import type { KubernetesObject } from '../../src/compose/translate/kubernetes/objects.ts';
import { problemAt } from '../../src/compose/translate/problem.ts';
import { mapBounded } from '../concurrency.ts';
import { isStillApplied } from './applied.ts';
import { checkPodSecurity } from './pod-security.ts';
import { claimRefusal, isOwnPortTaken, refusal } from './refusals.ts';
import { warnOfScale } from './replicas.ts';
import { addressOf, describe, isSame, type LiveObject, type Site } from './site.ts';
import { applyOwned, nameOf } from './writes.ts';

/** What writing one object would do. */
export interface Outcome {
  readonly defined: Defined;
  readonly before?: LiveObject;
  /** With the server's defaults, and the fields that others have added. Only for an update. */
  readonly after?: LiveObject;
  /** Why `before` has to go first. */
  readonly replacement?: string;
}

const DRY_RUN = { dryRun: true };

/**
 * Has the server try each object and keep none, and throws for all that it refuses. Only the server knows its defaults,
 * its spelling of quantities, its admission rules and which fields cannot change.
 */
export async function rehearse(
  site: Site,
  project: Project,
  objects: readonly Defined[],
  owned: readonly LiveObject[],
) {
  const results = await mapBounded(objects, async (defined): Promise<Outcome | Problem> => {
    const { object, path } = defined;
    const live = owned.find((each) => isSame(nameOf(each), nameOf(object)));
    if (live?.kind === 'PersistentVolumeClaim' && live.metadata.deletionTimestamp) {
      const complaint = `is the ${describe(nameOf(live))}, which someone has deleted`;
      return problemAt(project, path, complaint, 'Its data lasts only while a pod uses it: copy it, then uninstall.');
    }
    try {
      await warnOfScale(site, object, live);
      const outcome = await (live ? tryUpdate(site, defined, live, owned) : tryCreate(site, defined, owned));
      await checkPodSecurity(site, outcome.after ?? object, outcome.replacement ? undefined : outcome.before);
      return outcome;
    } catch (error) {
      if (!(error instanceof ApiError) || error.isDenial || ![400, 403, 422].includes(error.status)) throw error;
      if (live?.kind !== 'PersistentVolumeClaim') return problemAt(project, path, refusal(object, error));
      return problemAt(project, path, ...claimRefusal(live, error));
    }
  });
  throwProblems(results.filter((result) => 'message' in result));
  return results.filter((result) => 'defined' in result);
}

async function tryCreate(site: Site, defined: Defined, owned: readonly LiveObject[]): Promise<Outcome> {
  await applyOwned(site, defined.object, undefined, DRY_RUN).catch((error: unknown) => {
    if (!isOwnPortTaken(error, owned)) throw error;
  });
  return { defined };
}

async function tryUpdate(
  site: Site,
  defined: Defined,
  live: LiveObject,
  owned: readonly LiveObject[],
): Promise<Outcome> {
  const { object } = defined;
  let replacement = evidentReplacement(live, object);
  if (!replacement) {
    if (isStillApplied(live, object)) return { defined, before: live, after: live };
    try {
      return { defined, ...(await applyOwned(site, object, live, DRY_RUN)) };
    } catch (error) {
      replacement = reasonToReplace(error, owned);
      if (!replacement || object.kind === 'PersistentVolumeClaim') throw error;
    }
  }
  // The server looks at the name last, so a conflict says that the object is sound in itself.
  await site.client.create(addressOf(site, nameOf(object)), object, DRY_RUN).catch((error: unknown) => {
    const countsTwice = hasStatus(error, 403) && /exceeded quota/.test(error.message);
    const isNameTaken = hasStatus(error, 409) && error.said?.reason === 'AlreadyExists';
    if (!isNameTaken && !countsTwice && !isOwnPortTaken(error, owned)) throw error;
  });
  return { defined, before: live, replacement };
}

/** Any other refusal of an update stands. To delete the object would only get round the rule behind it. */
function reasonToReplace(error: unknown, owned: readonly LiveObject[]): string | undefined {
  const fields = immutableFields(error);
  if (fields) return `Kubernetes cannot change its ${fields.join(', ')}`;
  // No order of updates lets two Services swap their node ports.
  return isOwnPortTaken(error, owned) ? 'it takes a node port from another of these Services' : undefined;
}

/** In these cases the server would accept an apply, and the object would still not become what is wanted. */
function evidentReplacement(live: LiveObject, wanted: KubernetesObject): string | undefined {
  if (live.metadata.deletionTimestamp) return 'it is being deleted';
  const isHeadless = (object: KubernetesObject) => object.kind === 'Service' && object.spec.clusterIP === 'None';
  return isHeadless(live) === isHeadless(wanted) ? undefined : 'Kubernetes cannot change its spec.clusterIP';
}
