import { labelValue } from './names.ts';
import type { Strings } from './pod-spec.ts';

/** On every object and pod. It alone says whose an object is. */
export const OWNER_LABEL = 'stowage.io/installation';
/** On workloads, pods and Services: the key of the Compose service. */
export const SERVICE_LABEL = 'stowage.io/service';

export interface Identity {
  readonly installation: string;
  readonly application: { readonly name: string; readonly version: string };
}

/** The label selector, as a query takes it, for all that an installation owns. */
export const ownedBy = (installation: string) => `${OWNER_LABEL}=${labelValue(installation)}`;

export const isOwnedBy = (installation: string, labels: Strings = {}) =>
  labels[OWNER_LABEL] === labelValue(installation);

/** A workload's selector cannot change, so neither may this. */
export const selectorOf = (installation: string, service: string): Strings => ({
  [OWNER_LABEL]: labelValue(installation),
  [SERVICE_LABEL]: labelValue(service),
});

/** Without the version, so that a new release restarts only the services that it changes. */
export function podLabels({ installation, application }: Identity, service?: string): Strings {
  return {
    'app.kubernetes.io/name': labelValue(service ?? application.name),
    'app.kubernetes.io/instance': labelValue(installation),
    'app.kubernetes.io/part-of': labelValue(application.name),
    ...(service === undefined ? { [OWNER_LABEL]: labelValue(installation) } : selectorOf(installation, service)),
  };
}

export function objectLabels(identity: Identity, service?: string): Strings {
  return {
    ...podLabels(identity, service),
    // Helm spells a version's build suffix this way too.
    'app.kubernetes.io/version': labelValue(identity.application.version.replaceAll('+', '_')),
    'app.kubernetes.io/managed-by': 'stowage',
  };
}
