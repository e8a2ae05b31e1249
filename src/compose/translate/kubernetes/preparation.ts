import { digestOfFiles } from '../folders/contents.ts';
import { type Filling, fillScript } from '../folders/script.ts';
import type { Origin } from '../folders/volumes.ts';
import { container } from './container.ts';
import { type Context, hasShell, openContext, type ServiceContext } from './context.ts';
import type { Mounted } from './grants.ts';
import type { Container, PodVolume, SecurityContext } from './pod-spec.ts';
import { isRestricted } from './security.ts';
import { resolveUser } from './users.ts';
import { literal } from './values.ts';

/** What is mounted lies one level down, apart from the volume's state and a disk's `lost+found`. */
export const TOP = 'files';

/** A mount's volume, and the volume with the parts of its files. */
export interface Filled {
  readonly volume: PodVolume;
  readonly origin: Origin;
  readonly parts?: PodVolume;
}

/** The service whose image fills this one's volumes: itself, or else one that is known to have a shell. */
export function fillerOf(context: Context, key: string): string | undefined {
  if (hasShell({ ...context, key }) !== false) return key;
  const { project, options } = context;
  const registryOf = (each: string) => /^[^/]*[.:][^/]*(?=\/)/.exec(project.services.get(each)?.image ?? '')?.[0];
  // A pod has only the login for its own image.
  const canPull = (each: string) =>
    registryOf(each) === registryOf(key) || !options.registryAuth?.(project.services.get(each)?.image ?? '');
  return [...project.services.keys()].sort().find((each) => hasShell({ ...context, key: each }) && canPull(each));
}

/**
 * One init container fills all the service's volumes. It runs as the service does, so it is allowed wherever that is,
 * and what it makes belongs to the service's user. Without a shell the kubelet makes the folders, for the pod's group.
 */
export function preparationOf(context: ServiceContext, filled: readonly Filled[]): Mounted['preparation'] {
  const { project, options, key, service } = context;
  const filler = filled.length > 0 ? project.services.get(fillerOf(context, key) ?? '') : undefined;
  if (!filler) return undefined;

  const names = [...new Set(filled.flatMap(({ volume, parts }) => [volume.name, ...(parts ? [parts.name] : [])]))];
  const mountOf = (name = '') => ({ name, mountPath: `/stowage/${names.indexOf(name)}` });
  const fillings = filled.map(({ volume, origin, parts }): Filling => {
    const { mountPath } = mountOf(volume.name);
    return {
      contents: origin.contents,
      top: `${mountPath}/${TOP}`,
      state: mountPath,
      parts: mountOf(parts?.name).mountPath,
    };
  });
  const unheard = openContext(project, { ...options, warn: () => {} }, { objects: [], external: [], problems: [] });
  const { imagePullPolicy, resources, securityContext } = container({ ...unheard, key, service }, []);
  const common = { image: filler.image ?? '', imagePullPolicy, resources };
  const digests = filled.flatMap(({ origin, parts }) =>
    parts ? digestOfFiles(origin.contents.files).slice(0, 16) : [],
  );
  const fill: Container = {
    name: 'stowage-folders',
    ...common,
    command: ['/bin/sh', '-c', literal(fillScript(fillings))],
    // A change to the files then replaces the pods.
    env: digests.length > 0 ? [{ name: 'FILES', value: digests.join(' ') }] : undefined,
    volumeMounts: names.map((name) => mountOf(name)),
    securityContext:
      filler === service || service.user ? securityContext : { ...securityContext, ...imageUser(context) },
  };

  const claims = [...new Set(filled.flatMap(({ volume }) => (volume.persistentVolumeClaim ? volume.name : [])))];
  const open: Container = {
    name: 'stowage-open',
    ...common,
    command: ['/bin/sh', '-c', 'chmod a+rwx /stowage/* || :'],
    volumeMounts: claims.map((name) => mountOf(name)),
    securityContext: AS_OWNER,
  };
  // Only root can write to a new claim. Where no root may run, the service writes through the pod's group.
  const opensClaims = claims.length > 0 && !isRestricted(fill.securityContext);
  return {
    opensClaims,
    containers: opensClaims ? [open, fill] : [fill],
    volumes: filled.flatMap(({ parts }) => parts ?? []),
  };
}

const AS_OWNER: SecurityContext = {
  runAsUser: 0,
  allowPrivilegeEscalation: false,
  readOnlyRootFilesystem: true,
  capabilities: { drop: ['ALL'] },
};

/** A borrowed image has another user. */
function imageUser(context: ServiceContext): SecurityContext {
  const { uid, gid } = resolveUser(context, context.options.imageFacts?.(context.key)?.user || 'root');
  return { runAsUser: uid, runAsGroup: uid === undefined ? undefined : gid };
}
