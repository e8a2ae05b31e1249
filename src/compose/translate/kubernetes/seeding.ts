import type { Mount } from '../../model.ts';
import { hasShell, type ServiceContext } from './context.ts';
import type { Mounted } from './grants.ts';
import type { Container, SecurityContext } from './pod-spec.ts';
import { isRestricted } from './security.ts';
import { literal } from './values.ts';

// Pods that share a claim may run this at once, and any may be killed. So each copies to a folder of its own, one
// rename publishes a whole copy, and whoever finds a published copy moves its entries into place.
// It has no two dollar signs in a row, which Kubernetes would make one.
const SCRIPT = `for tool in cp mv mkdir rm rmdir; do
  command -v $tool >/dev/null || { echo "the image has no $tool, so its files are not copied"; exit 0; }
done
exists() { [ -e "$1" ] || [ -L "$1" ]; }
is_empty() {
  for entry in "$1"/* "$1"/.[!.]* "$1"/..?*; do
    case \${entry##*/} in lost+found | .stowage-copy*) ;; *) exists "$entry" && return 1 ;; esac
  done
  return 0
}
own() {
  owner=$(stat -c %u:%g "$from/.") || return
  mode=$(stat -c 0%04a "$from/.")
  case $HAS_GROUP,$owner,$mode in true,0:*[0145]) return ;; esac
  chown "$owner" "$to" && chmod "$mode" "$to"
}
copy() {
  read -r id </proc/sys/kernel/random/uuid
  mine=$to/.stowage-copy-$id/.stowage-copy
  mkdir -p "$mine" || return
  for entry in "$from"/* "$from"/.[!.]* "$from"/..?*; do
    exists "$entry" || continue
    said=$(LC_ALL=C cp -a "$entry" "$mine/" 2>&1) && continue
    echo "$said"
    case $said in *'No space'* | *'uota exceeded'*) rm -rf "\${mine%/*}"; return 1 ;; esac
    case $said in *'Permission denied'* | *'not permitted'* | *preserv*) ;; *) return 1 ;; esac
  done
  ! is_empty "$to" || mv "$mine" "$to/" 2>/dev/null || [ -d "$ready" ]
}
place() {
  for entry in "$ready"/* "$ready"/.[!.]* "$ready"/..?*; do
    exists "$entry" || continue
    [ -L "$entry" ] || [ ! -d "$entry" ] || [ -w "$entry" ] || chmod u+w "$entry"
    exists "$to/\${entry##*/}" || mv "$entry" "$to/" || exists "$to/\${entry##*/}" || exit 1
    rm -rf "$entry"
  done
  rmdir "$ready" 2>/dev/null
}
umask 0
while [ $# -gt 1 ]; do
  from=$1 to=$2 ready=$2/.stowage-copy
  shift 2
  if [ -w "$to" ] && [ ! -d "$ready" ] && is_empty "$to"; then
    rmdir "$to/lost+found" 2>/dev/null
    [ -d "$from" ] && own 2>/dev/null
    is_empty "$from" || copy || [ -d "$ready" ] || ! is_empty "$to" || exit 1
  fi
  [ -d "$ready" ] && place
  is_empty "$to" || rm -rf "$to"/.stowage-copy-* 2>/dev/null
done
exit 0
`;

/** Enough to copy any file with its owner. The Pod Security level `baseline` allows it. */
const AS_ROOT: SecurityContext = {
  runAsUser: 0,
  runAsGroup: 0,
  allowPrivilegeEscalation: false,
  readOnlyRootFilesystem: true,
  capabilities: { add: ['CHOWN', 'DAC_OVERRIDE', 'FOWNER', 'FSETID'], drop: ['ALL'] },
};

function startsWithImage({ project }: ServiceContext, mount: Mount | undefined): boolean {
  if (mount?.type !== 'volume' || mount.volume?.nocopy) return false;
  return project.volumes.get(mount.source ?? '')?.['x-kubernetes']?.access_mode !== 'ReadOnlyMany';
}

/** An init container that gives each empty volume the files and the owner that the image has there, as Docker does. */
export function seedingContainer(
  context: ServiceContext,
  mounted: readonly Mounted[],
  own: Container,
  hasGroup: boolean,
): Container | undefined {
  const seeded = mounted.filter(
    ({ path: [section, index] }) =>
      section === 'volumes' && startsWithImage(context, context.service.volumes?.[Number(index)]),
  );
  if (seeded.length === 0) return undefined;
  if (hasShell(context) === false) {
    return context.caution(
      ['volumes'],
      "start without the image's files on Kubernetes, since the image has no shell to copy them",
      'If it has none there, set volume.nocopy.',
    );
  }
  const placeOf = (index: number) => `/.stowage/${index}`;
  return {
    name: 'stowage-volumes',
    image: own.image,
    imagePullPolicy: own.imagePullPolicy,
    command: ['/bin/sh', '-c', SCRIPT, 'volumes'],
    args: seeded.flatMap(({ mount }, index) => [literal(mount.mountPath), placeOf(index)]),
    // The pod's group has opened the volume to its user. A folder that only root may write must not close it again.
    env: hasGroup ? [{ name: 'HAS_GROUP', value: 'true' }] : undefined,
    volumeMounts: seeded.map(({ volume, mount }, index) => ({
      name: volume.name,
      mountPath: placeOf(index),
      subPath: mount.subPath,
    })),
    resources: own.resources,
    securityContext: isRestricted(own.securityContext) ? own.securityContext : AS_ROOT,
  };
}
