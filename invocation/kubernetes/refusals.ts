import { type ApiError, hasStatus } from '../../src/clients/kubernetes/failure.ts';
import type { KubernetesObject, PersistentVolumeClaim } from '../../src/compose/translate/kubernetes/objects.ts';
import { describe, type LiveObject } from './site.ts';
import { nameOf } from './writes.ts';

export const refusal = (object: KubernetesObject, error: ApiError) =>
  `gives the ${describe(nameOf(object))}, which the cluster refuses: ${reasonOf(error)}`;

/** A claim is never replaced, since its data would go with it. */
export function claimRefusal(live: PersistentVolumeClaim, error: ApiError): [complaint: string, hint: string] {
  const { resources, storageClassName, accessModes } = live.spec;
  const present = [resources.requests.storage, storageClassName && `class ${storageClassName}`, ...accessModes];
  return [
    `cannot change the ${describe(nameOf(live))} (${present.filter(Boolean).join(', ')}): ${reasonOf(error)}`,
    'Keep those values, or give the volume another name and copy the data.',
  ];
}

/** A complaint about a field may go on to print the whole object. A policy gives its reasons on further lines. */
function reasonOf({ said, message, invalidFields }: ApiError): string {
  const causes = invalidFields
    .filter(({ field }) => field)
    .map((cause) => `${cause.field}: ${cause.message.split('\n')[0]}`);
  const lines = causes.length > 0 ? causes : [(said?.message ?? message).trim().replace(/\s+/g, ' ')];
  return lines.map((line) => line.replace(/\.$/, '')).join('; ');
}

/** Whether all that is wrong is a node port that the installation holds, and so frees before it needs it again. */
export function isOwnPortTaken(error: unknown, owned: readonly LiveObject[]): boolean {
  const causes = hasStatus(error, 422) ? error.invalidFields : [];
  const held = owned.flatMap((live) => (live.kind === 'Service' ? (live.spec.ports ?? []) : []));
  const isHeld = ({ message }: { message: string }) =>
    held.some(({ nodePort }) => message.includes(`: ${nodePort}: provided port is already allocated`));
  return causes.length > 0 && causes.every(isHeld);
}
