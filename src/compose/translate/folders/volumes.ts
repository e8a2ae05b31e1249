import { posix } from 'node:path';
import { remembered } from '../../../base/remembered.ts';
import type { KeyPath, Mount, Project, Service } from '../../model.ts';
import { spenderAt } from '../../references.ts';
import { foldersAround, holdsFolder, type Packed, packedAt, pathWithin, type Reader } from '../package-files.ts';
import { type Contents, isDataFile, mountPointsIn, placedFile } from './contents.ts';
import { isFileName, isProjectBind, NOT_PACKED, plainSource, topFolder, volumeKey } from './names.ts';

/** What a bind of a relative or `~` path stands for. */
export interface Origin {
  /** Absent for a folder of data. */
  readonly packed?: Packed;
  readonly contents: Contents;
  /** Whether it can be written, through this mount or one of the same or a nested path. */
  readonly isWritten: boolean;
  /** A file of settings that nothing else mounts. It is seldom written, even without `:ro`. */
  readonly isLoneFile: boolean;
}

type Resolved = Mount & { readonly origin?: Origin };

export const originOf = (mount: Resolved): Origin | undefined => mount.origin;

/** A bind of a relative or `~` path, in one service. */
export interface Bind {
  readonly key: string;
  readonly service: Service;
  readonly mount: Mount;
  readonly path: KeyPath;
  readonly source: string;
  readonly packed?: Packed;
}

interface Target {
  readonly reader: Reader;
  /** Whether these files of the package go into a volume. If not, the target mounts them in a way of its own. */
  needsVolume(bind: Bind & { readonly packed: Packed }, origin: Origin): boolean;
  fail(path: KeyPath, complaint: string, hint?: string): void;
  caution(path: KeyPath, remark: string, hint?: string): void;
}

const MOUNT_HINT = 'Put it in the package or the image, or mount an absolute path that the nodes have.';

/**
 * Gives each bind of a relative or `~` path its `Origin`, and makes it a mount of a named volume where it needs one. So
 * all that holds for a volume holds for a folder of data. A bind that is refused stays as it is.
 */
export function withFolderVolumes(project: Project, target: Target): Project {
  const binds = bindsOf(project, target.reader).filter((bind) => {
    const refusal = whyRefused(project, bind);
    if (refusal) target.fail(bind.path, `mounts ${bind.mount.source}, which ${refusal[0]}`, refusal[1]);
    return !refusal;
  });
  if (binds.length === 0) return project;

  const sharing = sharingOf(binds);
  const volumes = new Map(project.volumes);
  const resolved = new Map<string, Map<Mount, Resolved>>();
  for (const bind of binds) {
    const { mount, source, packed } = bind;
    const origin = originFor(bind, sharing);
    if (!packed && !origin.isWritten && !holdsFolder(project, source)) {
      const hint = 'If it needs files, put them in the package or the image.';
      target.caution(bind.path, `is an empty folder, as the package has nothing at ${mount.source}`, hint);
    }
    const own = resolved.get(bind.key) ?? new Map();
    resolved.set(bind.key, own);
    if (packed && !target.needsVolume({ ...bind, packed }, origin)) {
      own.set(mount, { ...mount, origin });
      continue;
    }
    const key = volumeKey(topFolder(source));
    if (!volumes.has(key)) volumes.set(key, {});
    const volume = { nocopy: true, subpath: origin.contents.subpath || undefined };
    own.set(mount, { type: 'volume', source: key, target: mount.target, read_only: mount.read_only, volume, origin });
  }

  const services = [...project.services].map(([key, service]): [string, Service] => {
    const own = resolved.get(key);
    return [key, own ? { ...service, volumes: service.volumes?.map((mount) => own.get(mount) ?? mount) } : service];
  });
  return { ...project, services: new Map(services), volumes };
}

function bindsOf(project: Project, reader: Reader): Bind[] {
  return [...project.services].flatMap(([key, service]) =>
    (service.volumes ?? []).flatMap((mount, index) => {
      if (!isProjectBind(mount)) return [];
      const [path, source] = [['services', key, 'volumes', index], mount.source ?? ''];
      const packed = packedAt(project, reader, source, spenderAt(project, path));
      return { key, service, mount, path, source: plainSource(source), packed };
    }),
  );
}

/** An empty folder in the place of files that a service needs would break it without a word. */
function whyRefused(project: Project, { source, mount, packed }: Bind): [reason: string, hint: string] | undefined {
  const names = [source, ...(packed?.files ?? []).map(({ path }) => path), ...(packed?.emptyFolders ?? [])];
  if (names.some((name) => name.includes('\n'))) return ['has a line break in a name', 'Rename it.'];
  const listed: unknown = project[NOT_PACKED];
  if (Array.isArray(listed) && listed.some((each) => typeof each === 'string' && plainSource(each) === source)) {
    return ['was not packed', `${MOUNT_HINT} Then take it off the list ${NOT_PACKED}.`];
  }
  if (packed) return undefined;
  if (/^\.\.?(\/\.\.)*$/.test(source)) return ['is the whole project, and not in the package', MOUNT_HINT];
  return isFileName(source) && isFileName(mount.target) ? ['is not a file in the package', MOUNT_HINT] : undefined;
}

/** Who mounts a path. */
interface Users {
  count: number;
  isWritten: boolean;
  readonly keys: Set<string>;
}

function sharingOf(binds: readonly Bind[]) {
  const [at, below] = [new Map<string, Users>(), new Map<string, Users>()];
  const note = (all: Map<string, Users>, path: string, { key, mount }: Bind) => {
    const users = all.get(path) ?? { count: 0, isWritten: false, keys: new Set() };
    users.count++;
    users.isWritten ||= !mount.read_only;
    all.set(path, users).get(path)?.keys.add(key);
  };
  const around = (path: string) => foldersAround(path).filter((folder) => folder.length >= topFolder(path).length);
  for (const bind of binds) {
    note(at, bind.source, bind);
    for (const folder of around(bind.source)) note(below, folder, bind);
  }
  const covering = (path: string) => [...around(path), path].flatMap((each) => at.get(each) ?? []);
  const filesOf = remembered((packed: Packed) =>
    packed.files.map((file) => {
      const users = packed.path === '.' ? covering('.') : covering(file.path);
      const isShared =
        users.some(({ isWritten }) => isWritten) && new Set(users.flatMap(({ keys }) => [...keys])).size > 1;
      return placedFile(file, pathInVolume(packed.path, file.path) || file.path, isShared);
    }),
  );
  return { filesOf, overlapping: (path: string) => covering(path).concat(below.get(path) ?? []) };
}

const pathInVolume = (source: string, path: string) => pathWithin(topFolder(source), path);

function originFor({ service, mount, source, packed }: Bind, sharing: ReturnType<typeof sharingOf>): Origin {
  const users = sharing.overlapping(source);
  const isFile = packed?.isFile ?? false;
  const files = packed ? sharing.filesOf(packed) : [];
  const subpath = pathInVolume(source, source) || (isFile ? source : '');
  // A runtime cannot make a mount point inside what is read-only.
  const mountPoints = (mount.read_only ? mountPointsIn(service, mount) : [])
    .filter(({ isGrant, path }) => !isGrant && !isFileName(path))
    .map(({ path }) => posix.join(subpath, path))
    .filter((path) => !files.some((file) => file.path === path));
  const empty = (packed?.emptyFolders ?? []).map((folder) => pathInVolume(source, folder));
  return {
    packed,
    contents: { subpath, isFile, files, folders: isFile ? [] : [subpath, ...empty, ...mountPoints] },
    isWritten: users.some(({ isWritten }) => isWritten),
    isLoneFile: isFile && users.length === 1 && users[0]?.count === 1 && !files.some(isDataFile),
  };
}
