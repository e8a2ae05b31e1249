import { labelValue } from './names.ts';
import type { Metadata } from './objects.ts';
import type { Strings } from './pod-spec.ts';

/** On every object and pod. It says which installation an object is part of. */
export const OWNER_LABEL = 'stowage.io/installation';
/** On workloads, pods and Services: the key of the Compose service. */
export const SERVICE_LABEL = 'stowage.io/service';

/** On the objects of `x-kubernetes.manifests`, which stand for no key of the Compose file, whatever their kind. */
export const MANIFEST_LABEL = 'stowage.io/manifest';
/** Helm's annotation on what it installs. A chart's objects carry our label too, and are Helm's all the same. */
export const HELM_RELEASE = 'meta.helm.sh/release-name';

export interface Identity {
  readonly installation: string;
  readonly application: { readonly name: string; readonly version: string };
}

/** The label selector, as a query takes it, for all that an installation owns. */
export const ownedBy = (installation: string) => `${OWNER_LABEL}=${labelValue(installation)}`;

export const isOwnedBy = (installation: string, { labels, annotations }: Pick<Metadata, 'labels' | 'annotations'>) =>
  labels?.[OWNER_LABEL] === labelValue(installation) && !annotations?.[HELM_RELEASE];

export const installationSelector = (installation: string): Strings => ({ [OWNER_LABEL]: labelValue(installation) });

/** A workload's selector cannot change, so neither may this. */
export const selectorOf = (installation: string, service: string): Strings => ({
  ...installationSelector(installation),
  [SERVICE_LABEL]: labelValue(service),
});

/** Without the version, so that a new release restarts only the services that it changes. */
export function podLabels({ installation, application }: Identity, service?: string): Strings {
  return {
    'app.kubernetes.io/name': labelValue(service ?? application.name),
    'app.kubernetes.io/instance': labelValue(installation),
    'app.kubernetes.io/part-of': labelValue(application.name),
    ...(service === undefined ? installationSelector(installation) : selectorOf(installation, service)),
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
