import { remembered } from '../../../base/remembered.ts';
import type { Project, Service, Volume } from '../../model.ts';
import { IS_EXTERNAL, inExternal } from '../overruled.ts';
import { type Context, ignoreUnread } from './context.ts';
import { metadata } from './metadata.ts';
import { objectName, validName } from './names.ts';
import type { PersistentVolumeClaim } from './objects.ts';

const DEFAULT_SIZE = '1Gi';
const USE_CLASS = 'Set x-kubernetes.storage_class, or use an external claim.';

const accessMode = (volume: Volume | undefined) => volume?.['x-kubernetes']?.access_mode ?? 'ReadWriteOnce';

export const claimName = ({ project, options }: Context, key: string) =>
  objectName(options.installation, key, project.volumes.get(key));

/** The name of the pod's volume for a claim. */
export const claimVolume = (claim: string) => validName(`claim-${claim}`);

/** The keys of the named volumes that a service mounts. */
export const volumesOf = ({ volumes = [] }: Pick<Service, 'volumes'>): string[] =>
  volumes.flatMap(({ type, source }) => ((type === 'volume' || type === 'cluster') && source ? [source] : []));

/** The services that mount each volume. */
const usersIn = remembered((services: Project['services']) => {
  const users = new Map<string, Service[]>();
  for (const service of services.values()) {
    for (const key of new Set(volumesOf(service))) users.set(key, [...(users.get(key) ?? []), service]);
  }
  return users;
});

/** What is meant to be shared stays one claim. */
export function canBePerReplica({ services, volumes }: Project, key: string): boolean {
  const volume = volumes.get(key);
  return usersIn(services).get(key)?.length === 1 && !volume?.external && accessMode(volume) === 'ReadWriteOnce';
}

/** Whether each replica has a claim of its own for a volume. */
export const isPerReplica = (project: Project, key: string): boolean =>
  canBePerReplica(project, key) && usersIn(project.services).get(key)?.[0]?.['x-kubernetes']?.stateful === true;

/** The volumes that all the pods of a service share, and that only one node can have at a time. */
export const exclusiveVolumesOf = (project: Project, service: Service) =>
  volumesOf(service).filter(
    (key) => accessMode(project.volumes.get(key)) === 'ReadWriteOnce' && !isPerReplica(project, key),
  );

export function addClaim(context: Context, key: string, volume: Volume): void {
  const name = claimName(context, key);
  if (volume.external) {
    context.need({ kind: 'PersistentVolumeClaim', name });
    ignoreCreation(context, volume);
    return;
  }
  const driver = volume.driver === 'local' || USE_CLASS;
  ignoreUnread(context, volume, { name: true, external: true, labels: true, driver, driver_opts: USE_CLASS });
  if (volume['x-cluster-spec']) context.ignore(['x-cluster-spec'], USE_CLASS);
  if (isPerReplica(context.project, key)) return;
  context.add({
    apiVersion: 'v1',
    kind: 'PersistentVolumeClaim',
    metadata: metadata(context, name, volume.labels),
    spec: claimSpec(volume),
  });
}

export function claimSpec(volume: Volume): PersistentVolumeClaim['spec'] {
  const { storage_size = DEFAULT_SIZE, storage_class } = volume['x-kubernetes'] ?? {};
  return {
    accessModes: [accessMode(volume)],
    storageClassName: storage_class,
    resources: { requests: { storage: storage_size } },
  };
}

/** The access mode still counts, as it decides where the pods may run. */
function ignoreCreation({ ignore }: Context, volume: Volume): void {
  for (const [path, hint] of inExternal(volume)) ignore(path, hint);
  if (volume['x-cluster-spec']) ignore(['x-cluster-spec'], IS_EXTERNAL);
  for (const key of ['storage_size', 'storage_class'] as const) {
    if (volume['x-kubernetes']?.[key] !== undefined) ignore(['x-kubernetes', key], IS_EXTERNAL);
  }
}

/**
 * Names the pods that must be on one node with this service's: those that share an exclusive claim with it, directly
 * or through another service. The name is that of the first of their claims.
 */
export const claimGroup = ({ project, options }: Context, service: Service): string | undefined =>
  claimsTiedTo(project, options.installation, service).sort()[0];

/** The names of all the claims of those pods. */
export function claimsTiedTo(project: Project, installation: string, service: Service): string[] {
  const claimsOf = (each: Service) =>
    each.deploy?.mode === 'global'
      ? []
      : exclusiveVolumesOf(project, each).map((key) => objectName(installation, key, project.volumes.get(key)));
  const group = new Set(claimsOf(service));
  const all = group.size > 0 ? [...project.services.values()].map(claimsOf) : [];
  for (const claim of group) {
    for (const other of all.filter((claims) => claims.includes(claim)).flat()) group.add(other);
  }
  return [...group];
}
