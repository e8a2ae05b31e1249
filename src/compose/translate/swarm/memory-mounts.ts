import { parseSize } from '../../syntax/units.ts';
import type { ServiceContext } from './context.ts';
import { supports } from './features.ts';
import type { Mount } from './spec.ts';

/** What every tmpfs of Docker's has anyway. */
const USUAL_OPTIONS = new Set(['', 'rw', 'noexec', 'nosuid', 'nodev']);

/** `/run` or `/run:size=64m,mode=770,exec`. `unread` are the options that Swarm has no word for. */
export function parseTmpfs(spec: string, apiVersion?: string): { mount: Mount; unread: string[] } {
  const [Target = '', ...flags] = spec.split(/[:,]/);
  const setting = (name: string) => flags.findLast((flag) => flag.startsWith(`${name}=`))?.slice(name.length + 1);
  const size = parseSize(setting('size') ?? '');
  const isOwned = Boolean(Number(setting('uid')) || Number(setting('gid')));
  // It will belong to root, so a mode that was meant for another owner would lock that one out.
  const mode =
    !isOwned && /^[0-7]{1,5}$/.test(setting('mode') ?? '') ? Number.parseInt(setting('mode') ?? '', 8) : undefined;
  const canExecute = flags.includes('exec') && (!apiVersion || supports(apiVersion, 'tmpfs_exec'));
  const isRead = (flag: string) =>
    USUAL_OPTIONS.has(flag) ||
    flag === 'ro' ||
    /^[ug]id=0$/.test(flag) ||
    (flag === 'exec' && canExecute) ||
    (flag.startsWith('size=') && size !== undefined) ||
    (flag.startsWith('mode=') && mode !== undefined);
  const TmpfsOptions = { SizeBytes: size, Mode: isOwned ? 0o1777 : mode, Options: canExecute ? [['exec']] : undefined };
  const mount = { Type: 'tmpfs', Target, ReadOnly: flags.includes('ro') || undefined, TmpfsOptions };
  return { mount, unread: flags.filter((flag) => !isRead(flag)) };
}

/** The mounts that `tmpfs` and `shm_size` stand for, beside the `others` of the service. */
export function memoryMounts({ service, apiVersion, fail }: ServiceContext, others: readonly Mount[]): Mount[] {
  const targets = new Set(others.map(({ Target }) => Target));
  const all = (service.tmpfs ?? []).map((spec, index) => {
    const { mount } = parseTmpfs(spec, apiVersion);
    if (!mount.Target.startsWith('/')) fail(['tmpfs', index], 'needs an absolute path as its target');
    if (targets.has(mount.Target)) fail(['tmpfs', index], `mounts at ${mount.Target} a second time`);
    targets.add(mount.Target);
    return mount;
  });
  // As in Docker, a mount there wins over the size.
  if (!service.shm_size || targets.has(SHARED_MEMORY)) return all;
  return [
    ...all,
    { Type: 'tmpfs', Target: SHARED_MEMORY, TmpfsOptions: { SizeBytes: service.shm_size, Mode: 0o1777 } },
  ];
}

export const SHARED_MEMORY = '/dev/shm';
