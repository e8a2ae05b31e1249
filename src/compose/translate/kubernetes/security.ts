import type { Mount, Service } from '../../model.ts';
import { originOf } from '../folders/volumes.ts';
import { capabilitiesOf } from '../service.ts';
import { volumesOf } from './claims.ts';
import { hasShell, type ServiceContext } from './context.ts';
import type { PodSpec, SecurityContext } from './pod-spec.ts';
import { addedGroups, checkedUser, resolveUser, type User } from './users.ts';
import { ifAny, ifTrue, numericId } from './values.ts';

/** A node refuses a pod that sets any other, unless it was set up to allow that. */
const SAFE_SYSCTLS = [
  'kernel.shm_rmid_forced',
  'net.ipv4.ip_local_port_range',
  'net.ipv4.ping_group_range',
  'net.ipv4.tcp_syncookies',
];

const SECCOMP_PROFILES = new Map<string, 'RuntimeDefault' | 'Unconfined'>([
  ['builtin', 'RuntimeDefault'],
  ['unconfined', 'Unconfined'],
]);

export function containerSecurity(context: ServiceContext): SecurityContext | undefined {
  const { service } = context;
  const { privileged, read_only } = service;
  const { uid: runAsUser, gid: runAsGroup } = checkedUser(context);
  const { add, drop } = capabilitiesOf(service);
  return ifAny({
    runAsUser,
    // Some runtimes refuse a group without a user.
    runAsGroup: runAsUser === undefined ? undefined : runAsGroup,
    // A non-zero user ID already implies it, but Pod Security asks for this field.
    runAsNonRoot: ifTrue(runAsUser),
    privileged: ifTrue(privileged),
    readOnlyRootFilesystem: ifTrue(read_only),
    capabilities: ifAny({ add: ifAny(add), drop: ifAny(drop) }),
    ...securityOptions(context),
  });
}

/** What the level `restricted` asks of every container. Root beside such a service would get its pod refused. */
export const isRestricted = ({ runAsNonRoot, allowPrivilegeEscalation, capabilities }: SecurityContext = {}) =>
  runAsNonRoot && allowPrivilegeEscalation === false && capabilities?.drop?.includes('ALL');

function securityOptions({ service: { privileged, security_opt = [] }, ignore }: ServiceContext): SecurityContext {
  let profile: string | undefined;
  let noNewPrivileges = false;
  for (const [index, option] of security_opt.entries()) {
    const [, name, value = 'true'] = /^([^:=]*)(?:[:=](.*))?$/s.exec(option) ?? [];
    if (name === 'seccomp') profile = value;
    if (name === 'no-new-privileges' && value === 'true' && !privileged) noNewPrivileges = true;
    else if (name !== 'seccomp' || !SECCOMP_PROFILES.has(value)) ignore(['security_opt', index]);
  }
  // Docker applies its own profile unasked, so a hardened file seldom names it. Pod Security wants it named.
  const type = SECCOMP_PROFILES.get(profile ?? (noNewPrivileges ? 'builtin' : ''));
  return { allowPrivilegeEscalation: noNewPrivileges ? false : undefined, seccompProfile: type && { type } };
}

export function podSecurity(
  context: ServiceContext,
  hostNetwork: boolean,
  foldersAreOpen: boolean,
): PodSpec['securityContext'] {
  const { service, ignore } = context;
  const groups = addedGroups(context);
  const sysctls = [...(service.sysctls ?? [])].filter(([name]) => {
    if (hostNetwork && name.startsWith('net.')) return ignore(['sysctls', name], "It would change the node's network.");
    return SAFE_SYSCTLS.includes(name) || ignore(['sysctls', name], 'Not every node allows it.');
  });
  // The kubelet gives an fsGroup a whole claim, and that of a folder also holds other services' files. So a pod with
  // such a claim has none, as long as root can hand its other volumes over to it.
  const hasOthers = volumesOf({ volumes: service.volumes?.filter((mount) => !originOf(mount)) }).length > 0;
  const needsGroup = foldersAreOpen ? hasOthers && hasShell(context) === false : volumesOf(service).length > 0;
  const fsGroup = fileGroup(context, needsGroup);
  if (fsGroup) warnOfNeighbours(context, fsGroup);
  // A volume that was made before the service had a folder is open to the group of the user's number.
  const { uid, gid } = hasOthers && !needsGroup ? writerOf(context) : {};
  return ifAny({
    fsGroup,
    fsGroupChangePolicy: fsGroup ? ('OnRootMismatch' as const) : undefined,
    supplementalGroups: ifAny(uid && !gid ? [...new Set([...(groups ?? []), uid])] : groups),
    sysctls: ifAny(sysctls.map(([name, value]) => ({ name, value }))),
  });
}

/** The folders of other services that lie in this one's claims, outside what it mounts. */
function warnOfNeighbours({ project, service, caution }: ServiceContext, fsGroup: number): void {
  const folders = ({ volumes = [] }: Service) => volumes.filter((mount) => mount.type === 'volume' && originOf(mount));
  const own = folders(service);
  const pathOf = (mount: Mount) => `/${originOf(mount)?.contents.subpath}/`.replace('//', '/');
  const isApart = (other: Mount) =>
    !own.some((mount) => mount.source === other.source && pathOf(other).startsWith(pathOf(mount)));
  for (const mount of new Map(own.map((each) => [each.source, each])).values()) {
    const isNeighbour = (other: Mount) => other.source === mount.source && isApart(other);
    const neighbours = [...project.services].flatMap(([key, each]) => (folders(each).some(isNeighbour) ? key : []));
    if (neighbours.length === 0) continue;
    caution(
      ['volumes', service.volumes?.indexOf(mount) ?? 0],
      `shares a volume with ${neighbours.join(', ')}, whose files Kubernetes opens to the group ${fsGroup}`,
      'Give it an outermost folder of its own, such as ./app-data for ./data/app, or a named volume.',
    );
  }
}

/** A pod's files belong to root and to one group. That group is how another user reads a secret or writes to a claim. */
function fileGroup(context: ServiceContext, writesClaims: boolean): number | undefined {
  const { service, ignore } = context;
  const granted = (['configs', 'secrets'] as const).flatMap((section) =>
    (service[section] ?? []).map(({ uid, gid }, index) => ({ path: [section, index], uid, gid })),
  );
  const { uid: user, gid: group } = writesClaims ? writerOf(context) : {};
  const candidates = [
    ...granted.map(({ gid }) => numericId(gid)),
    group,
    user,
    ...granted.map(({ uid }) => numericId(uid)),
  ];
  const chosen = candidates.find(Boolean);
  for (const { path, uid, gid } of granted) {
    if (uid && numericId(uid) !== 0)
      ignore([...path, 'uid'], 'The file belongs to root, and the service reads it through its group.');
    if (gid && numericId(gid) !== (chosen ?? 0))
      ignore([...path, 'gid'], `All files of the service have the group ${chosen ?? 0}.`);
  }
  return chosen;
}

/** The image's own user needs the group only where no shell can hand the volumes over to it. */
function writerOf(context: ServiceContext): User {
  const { key, service, options } = context;
  if (service.user || hasShell(context) !== false) return resolveUser(context, service.user);
  return resolveUser(context, options.imageFacts?.(key)?.user);
}
