import { posix } from 'node:path';
import type { KeyPath, Mount } from '../../model.ts';
import { parseSize } from '../../syntax/units.ts';
import { isProjectBind } from '../folders/names.ts';
import { originOf } from '../folders/volumes.ts';
import { claimName, claimVolume } from './claims.ts';
import { type Context, ignoreUnread, type ServiceContext } from './context.ts';
import { folderMounts } from './folders.ts';
import { type Files, grants, type Mounted } from './grants.ts';
import type { PodVolume } from './pod-spec.ts';
import { byteQuantity, ifTrue } from './values.ts';

/** All that a service mounts. A folder comes before what is mounted inside it. */
export function mounts(context: ServiceContext, files: Files): Mounted[] {
  const { volumes = [], tmpfs = [], shm_size } = context.service;
  const all = [
    ...volumes.flatMap((mount, index) => volumeMount(context, ['volumes', index], mount) ?? []),
    ...folderMounts(context),
    ...tmpfs.map((spec, index) => shortTmpfs(context, ['tmpfs', index], spec)),
    ...(shm_size ? [{ path: ['shm_size'], volume: inMemory('shm', shm_size), mount: { mountPath: '/dev/shm' } }] : []),
    ...grants(context, files),
  ];
  const targets = new Set<string>();
  for (const { path, mount } of all) {
    const target = posix.join(mount.mountPath, '.');
    if (!target.startsWith('/')) context.fail(path, 'needs an absolute path as its target');
    if (targets.has(target)) context.fail(path, `mounts at ${mount.mountPath} a second time`);
    targets.add(target);
  }
  const depth = ({ mount }: Mounted) => mount.mountPath.split('/').filter(Boolean).length;
  const position = ({ path: [key, index] }: Mounted) => (key === 'volumes' ? Number(index) : volumes.length);
  return all.sort((a, b) => depth(a) - depth(b) || position(a) - position(b));
}

function volumeMount(service: ServiceContext, path: KeyPath, mount: Mount): Mounted | undefined {
  const context = service.at(...path);
  const { type, target, read_only, bind, volume } = mount;
  if (originOf(mount) || isProjectBind(mount)) return undefined;
  ignoreOptions(context, mount);
  const subPath = (type === 'volume' && volume?.subpath) || undefined;
  if (subPath && /^\/|(^|\/)\.\.(\/|$)/.test(subPath))
    context.fail(['volume', 'subpath'], 'must stay inside the volume');
  const podVolume = volumeOf(context, path.join('-'), mount);
  const mountPropagation =
    type === 'bind' ? propagation(context, bind?.propagation, service.service.privileged) : undefined;
  return (
    podVolume && {
      path,
      volume: podVolume,
      mount: { mountPath: target, subPath, readOnly: ifTrue(read_only), mountPropagation },
    }
  );
}

function volumeOf(context: Context, name: string, { type, source = '', tmpfs }: Mount): PodVolume | undefined {
  const { project, fail } = context;
  switch (type) {
    case 'volume':
    case 'cluster': {
      if (!source) return { name, emptyDir: {} };
      if (!project.volumes.has(source)) return fail([], `mounts ${source}, which is not under volumes`, 'Declare it.');
      // A pod that lists one claim twice never starts, so the mounts of a claim share a volume.
      const claim = claimName(context, source);
      return { name: claimVolume(claim), persistentVolumeClaim: { claimName: claim } };
    }
    case 'bind':
      if (!source.startsWith('/'))
        return fail([], `mounts ${source}, which is no path on a node`, 'Give the absolute path on the nodes.');
      // With no type, the runtime makes a missing folder as Docker does, and takes a file or a socket as it is.
      return { name, hostPath: { path: posix.normalize(source) } };
    case 'tmpfs':
      return source ? fail([], 'is a tmpfs mount, so it takes no source') : inMemory(name, tmpfs?.size);
    case 'npipe':
    case 'image':
      return fail([], `has the type ${type}, which Stowage cannot mount on Kubernetes`, 'Remove it.');
  }
}

const inMemory = (name: string, size: number | undefined): PodVolume => ({
  name,
  emptyDir: { medium: 'Memory', sizeLimit: size ? byteQuantity(size) : undefined },
});

/** `/run` or `/run:size=64m,ro`. */
function shortTmpfs({ caution }: Context, path: KeyPath, spec: string): Mounted {
  const [mountPath = '', ...flags] = spec.split(/[:,]/);
  const size = flags.map((flag) => (flag.startsWith('size=') ? parseSize(flag.slice(5)) : undefined)).find(Boolean);
  const others = flags.filter((flag) => !/^(r[ow]|exec|mode=1?777)$/.test(flag) && !(size && flag.startsWith('size=')));
  if (others.length > 0) caution(path, `has options that are ignored on Kubernetes: ${others.join(', ')}`);
  return { path, volume: inMemory(path.join('-'), size), mount: { mountPath, readOnly: ifTrue(flags.includes('ro')) } };
}

function propagation({ caution }: Context, kind = 'private', privileged = false) {
  if (kind.endsWith('private')) return undefined;
  if (kind.endsWith('shared') && privileged) return 'Bidirectional';
  if (kind.endsWith('shared'))
    caution(['bind', 'propagation'], 'works only from the node to the container', 'Set privileged.');
  return 'HostToContainer';
}

function ignoreOptions(context: Context, mount: Mount): void {
  const { type, bind, volume, tmpfs } = mount;
  const onlyFor = (own: string) => type === own || '';
  const always = { type: true, source: true, target: true, read_only: true, consistency: '', image: '' } as const;
  ignoreUnread(context, mount, { ...always, bind: true, volume: onlyFor('volume'), tmpfs: onlyFor('tmpfs') });
  const onNode = type === 'bind' || '';
  const recursive = bind?.recursive === 'enabled' || '';
  ignoreUnread(context.at('bind'), bind, { propagation: onNode, create_host_path: onNode, recursive, selinux: '' });
  if (onNode && bind?.create_host_path === false)
    context.ignore(['bind', 'create_host_path'], "The node's runtime creates a missing folder.");
  if (type === 'volume')
    ignoreUnread(context.at('volume'), volume, { nocopy: true, subpath: true, labels: 'Label the volume itself.' });
  if (type === 'tmpfs') ignoreUnread(context.at('tmpfs'), tmpfs, { size: true, mode: 'Everyone may write there.' });
}
