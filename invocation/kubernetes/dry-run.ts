import { isDeepStrictEqual } from 'node:util';
import { type Problem, throwProblems } from '../../src/base/errors.ts';
import { ApiError, hasStatus, immutableFields } from '../../src/clients/kubernetes/failure.ts';
import { UNKNOWN_FIELD } from '../../src/clients/kubernetes/transport.ts';
import type { Project } from '../../src/compose/model.ts';
import type { Defined } from '../../src/compose/translate/kubernetes/manifests.ts';
import type { KubernetesObject, PersistentVolumeClaim } from '../../src/compose/translate/kubernetes/objects.ts';
import { hasReplicas, isWorkload, templateOf } from '../../src/compose/translate/kubernetes/pod-template.ts';
import { problemAt } from '../../src/compose/translate/problem.ts';
import { mapBounded } from '../collections.ts';
import { isHeadless } from './addresses.ts';
import { isStillApplied } from './applied.ts';
import { claimTemplatesOf, fixedFieldChanged } from './claim-templates.ts';
import { addressOf, describe, isSame, type Kubernetes, type LiveObject, nameOf } from './live.ts';
import { warnOfScale } from './replicas.ts';
import { applyOwned } from './writes.ts';

/** What writing one object would do. */
export interface DryRunResult {
  readonly defined: Defined;
  readonly before?: LiveObject;
  /** With the server's defaults, and the fields that others have added. Only for an update. */
  readonly after?: LiveObject;
  /** Why `before` has to go first. */
  readonly replacement?: string;
}

const DRY_RUN = { dryRun: true };

/**
 * Sends each object as a server-side dry run, and throws for all that are refused. Only the server knows its defaults,
 * its spelling of quantities, its admission rules and which fields cannot change.
 */
export async function dryRunAll(
  kube: Kubernetes,
  project: Project,
  objects: readonly Defined[],
  owned: readonly LiveObject[],
) {
  const results = await mapBounded(objects, async (defined): Promise<DryRunResult | Problem> => {
    const { object, path } = defined;
    const live = owned.find((each) => isSame(nameOf(each), nameOf(object)));
    if (live?.kind === 'PersistentVolumeClaim' && live.metadata.deletionTimestamp) {
      const complaint = `is the ${describe(nameOf(live))}, which someone has deleted`;
      return problemAt(project, path, complaint, 'Its data lasts only while a pod uses it: copy it, then uninstall.');
    }
    try {
      await warnOfScale(kube, object, live);
      const result = await (live ? tryUpdate(kube, defined, live, owned) : tryCreate(kube, defined, owned));
      await checkPodSecurity(kube, result.after ?? object, result.replacement ? undefined : result.before);
      return result;
    } catch (error) {
      if (!isRefusal(error)) throw error;
      if (live?.kind !== 'PersistentVolumeClaim') return problemAt(project, path, refusal(object, error));
      return problemAt(project, path, ...claimRefusal(live, error));
    }
  });
  throwProblems(results.filter((result) => 'message' in result));
  return results.filter((result) => 'defined' in result);
}

/** Whether the server objects to the object itself. */
export const isRefusal = (error: unknown): error is ApiError =>
  error instanceof ApiError &&
  !error.isDenial &&
  ([400, 403, 422].includes(error.status) || error.message.includes(UNKNOWN_FIELD));

async function tryCreate(kube: Kubernetes, defined: Defined, owned: readonly LiveObject[]): Promise<DryRunResult> {
  await applyOwned(kube, defined.object, undefined, DRY_RUN).catch((error: unknown) => {
    if (!isOwnPortTaken(error, owned)) throw error;
  });
  return { defined };
}

async function tryUpdate(
  kube: Kubernetes,
  defined: Defined,
  live: LiveObject,
  owned: readonly LiveObject[],
): Promise<DryRunResult> {
  const { object } = defined;
  let replacement = knownReplacement(live, object);
  if (!replacement) {
    if (isStillApplied(live, object)) return { defined, before: live, after: live };
    try {
      return { defined, ...(await applyOwned(kube, object, live, DRY_RUN)) };
    } catch (error) {
      replacement = reasonToReplace(error, owned);
      if (!replacement || object.kind === 'PersistentVolumeClaim') throw error;
    }
  }
  // Try the replacement as a create. The server checks the name last, so a conflict means that the rest is valid.
  await kube.client.create(addressOf(kube, nameOf(object)), object, DRY_RUN).catch((error: unknown) => {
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

/** In these cases the server would accept an apply that does not give what is wanted, or not say why it refuses. */
function knownReplacement(live: LiveObject, wanted: KubernetesObject): string | undefined {
  if (live.metadata.deletionTimestamp) return 'it is being deleted';
  const fixed = fixedFieldChanged(live, wanted);
  if (fixed) return `Kubernetes cannot change its ${fixed}`;
  return isHeadless(live) === isHeadless(wanted) ? undefined : 'Kubernetes cannot change its spec.clusterIP';
}

/**
 * Throws if the namespace's Pod Security level forbids a workload's new pods. The server accepts such a workload, and
 * its old pods would stop for new ones that never come. Other refusals are ignored: they may not apply to
 * the pods that a controller creates.
 */
async function checkPodSecurity({ client, namespace }: Kubernetes, wanted: KubernetesObject, live?: KubernetesObject) {
  if (!isWorkload(wanted) || (hasReplicas(wanted) && wanted.spec.replicas === 0)) return;
  const template = templateOf(wanted);
  if (live && isWorkload(live) && isDeepStrictEqual(template, templateOf(live))) return;
  const ownClaims = claimTemplatesOf(wanted).map(({ metadata: { name } }) => ({ name, emptyDir: {} }));
  const pod = {
    metadata: { ...template.metadata, name: `${wanted.metadata.name}-trial` },
    spec: { ...template.spec, volumes: [...(template.spec.volumes ?? []), ...ownClaims] },
  };
  await client.tryCreate({ apiVersion: 'v1', resource: 'pods', namespace }, pod).catch((error: unknown) => {
    if (!(error instanceof ApiError) || error.said?.message.includes('violates PodSecurity')) throw error;
  });
}

const refusal = (object: KubernetesObject, error: ApiError) =>
  `gives the ${describe(nameOf(object))}, which the cluster refuses: ${reasonOf(error)}`;

/** A claim is never replaced, since its data would go with it. */
function claimRefusal(live: PersistentVolumeClaim, error: ApiError): [complaint: string, hint: string] {
  const { resources, storageClassName, accessModes } = live.spec;
  const present = [resources.requests.storage, storageClassName && `class ${storageClassName}`, ...accessModes];
  return [
    `cannot change the ${describe(nameOf(live))} (${present.filter(Boolean).join(', ')}): ${reasonOf(error)}`,
    'Keep those values, or give the volume another name and copy the data.',
  ];
}

/** A complaint about a field may go on to print the whole object. A policy gives its reasons on further lines. */
export function reasonOf({ said, message, invalidFields }: ApiError): string {
  const causes = invalidFields
    .filter(({ field }) => field)
    .map((cause) => `${cause.field}: ${cause.message.split('\n')[0]}`);
  const lines =
    causes.length > 0
      ? causes
      : [
          (said?.message ?? message)
            .replace(RegExp(`^${UNKNOWN_FIELD} \\(.*?\\): `), '')
            .trim()
            .replace(/\s+/g, ' '),
        ];
  return lines.map((line) => line.replace(/\.$/, '')).join('; ');
}

/** Whether all that is wrong is a node port that the installation holds, and so frees before it needs it again. */
function isOwnPortTaken(error: unknown, owned: readonly LiveObject[]): boolean {
  const causes = hasStatus(error, 422) ? error.invalidFields : [];
  const held = owned.flatMap((live) => (live.kind === 'Service' ? (live.spec.ports ?? []) : []));
  const isHeld = ({ message }: { message: string }) =>
    held.some(({ nodePort }) => message.includes(`: ${nodePort}: provided port is already allocated`));
  return causes.length > 0 && causes.every(isHeld);
}
