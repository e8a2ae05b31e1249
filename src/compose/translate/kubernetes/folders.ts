import { posix } from 'node:path';
import type { KeyPath, Mount, Project } from '../../model.ts';
import { type MountPoint, mountPointsIn } from '../folders/contents.ts';
import { isFileName } from '../folders/names.ts';
import { PART_BYTES } from '../folders/script.ts';
import { type Origin, originOf, withFolderVolumes } from '../folders/volumes.ts';
import { foldersAround, type Packed, pathWithin, readOnlyMode } from '../package-files.ts';
import { claimName, claimVolume } from './claims.ts';
import type { Context, ServiceContext } from './context.ts';
import { mountedFile } from './files.ts';
import { type Mounted, plainFile } from './grants.ts';
import { EMPTY_KEY, storedParts } from './parts.ts';
import { type Filled, fillerOf, preparationOf, TOP } from './preparation.ts';
import { ifTrue } from './values.ts';

const LARGEST_FILE = 2 ** 20;
/** Each is a line of the pod's spec. */
const MOST_ITEMS = 1000;
const MARK_READ_ONLY = 'If the service only reads it, mark it :ro.';

/** The project with a volume for each folder of data, and for the packed files that are written and must last. */
export function withFolderClaims(root: Context): Project {
  return withFolderVolumes(root.project, {
    reader: root.options,
    fail: root.fail,
    caution: root.caution,
    // One claim cannot be on every node.
    needsVolume: ({ key, service }, { isWritten, isLoneFile }) =>
      isWritten && !isLoneFile && service.deploy?.mode !== 'global' && fillerOf(root, key) !== undefined,
  });
}

/** The service's binds of relative and `~` paths. */
export function folderMounts(context: ServiceContext): Mounted[] {
  const filled: Filled[] = [];
  const mounted = (context.service.volumes ?? []).flatMap((mount, index): Mounted[] => {
    const [origin, path] = [originOf(mount), ['volumes', index]];
    if (!origin) return [];
    const { packed, contents } = origin;
    if (packed && mount.type === 'bind' && !needsCopy(context, path, mount, packed)) {
      return [projected(context, path, mount, origin, packed)];
    }
    const claim = mount.type === 'volume' ? claimName(context, mount.source ?? '') : undefined;
    const volume = claim
      ? { name: claimVolume(claim), persistentVolumeClaim: { claimName: claim } }
      : { name: `copy-${index}`, emptyDir: {} };
    const sources = packed && storedParts(context.at(...path), packed.path, contents.files);
    const parts = sources && {
      name: `parts-${index}`,
      projected: { sources: sources.map(({ name }) => ({ configMap: { name } })) },
    };
    filled.push({ volume, origin, parts });
    const subPath = posix.join(TOP, contents.subpath);
    return [{ path, volume, mount: { mountPath: mount.target, subPath, readOnly: ifTrue(mount.read_only) } }];
  });
  const preparation = preparationOf(context, filled);
  return mounted.map((each, index) => (index === 0 ? { ...each, preparation } : each));
}

/** Whether each pod gets a copy of its own. Else the files are mounted from their ConfigMaps, which is read-only. */
function needsCopy(context: ServiceContext, path: KeyPath, mount: Mount, { files, isFile }: Packed): boolean {
  const { fail, caution } = context;
  const large = files.find(({ data }) => data.length > (isFile ? LARGEST_FILE : PART_BYTES));
  if (fillerOf(context, context.key)) {
    const remark = "is a copy that the image's /bin/sh makes for each pod, so what is written there ends with the pod";
    if (!mount.read_only) caution(path, remark, MARK_READ_ONLY);
    return !mount.read_only || large !== undefined || files.length > MOST_ITEMS;
  }
  if (large) {
    const complaint = `mounts ${large.path}, which is too large for a ConfigMap, and the image has no shell to put it together`;
    fail(path, complaint, 'Put the file in the image.');
  } else if (!mount.read_only) {
    caution(path, 'is read-only on Kubernetes, as the image has no shell to copy the files with', MARK_READ_ONLY);
  }
  return false;
}

function projected(
  context: ServiceContext,
  path: KeyPath,
  mount: Mount,
  { contents }: Origin,
  packed: Packed,
): Mounted {
  const [first] = packed.files;
  if (packed.isFile && first) {
    const data = first.data.subarray(0, LARGEST_FILE);
    return plainFile(path, mountedFile(context.at(...path), packed.path, data), mount.target, readOnlyMode(first));
  }
  const item = (key: string, inner: string, mode = 0o444) => ({ key, path: `${TOP}/${inner}`, mode });
  const paths = packed.files.map((file) => pathWithin(packed.path, file.path));
  const items = new Map(
    packed.files.map((file, index) => {
      const key = contents.files[index]?.key ?? '';
      return [key, item(key, paths[index] ?? '', readOnlyMode(file))];
    }),
  );
  const empty = packed.emptyFolders.map((folder) => `${pathWithin(packed.path, folder)}/.keep`);
  const present = new Set([...paths, ...empty].flatMap((each) => [...foldersAround(each), each]));
  // A runtime cannot make a mount point inside what is read-only.
  const mountPoints = mountPointsIn(context.service, mount)
    .filter((point) => !present.has(point.path))
    .map((point) => (isFileAt(point) ? point.path : `${point.path}/.keep`));

  const sources = storedParts(context.at(...path), packed.path, contents.files).map(
    ({ name, keys, version }, index) => {
      const placeholders = index === 0 ? [...empty, ...mountPoints].map((each) => item(EMPTY_KEY, each)) : [];
      const guard = { key: version, path: `version-${index}`, mode: 0o444 };
      return { configMap: { name, items: [...keys.flatMap((key) => items.get(key) ?? []), ...placeholders, guard] } };
    },
  );
  // Through `subPath` they are plain files, without the links and hidden folders of a projected volume.
  return {
    path,
    volume: { name: path.join('-'), projected: { sources } },
    mount: { mountPath: mount.target, subPath: TOP, readOnly: true },
  };
}

function isFileAt({ path, mount, isGrant = false }: MountPoint): boolean {
  if (!mount) return isGrant;
  return originOf(mount)?.contents.isFile ?? (mount.type === 'bind' && isFileName(path));
}
