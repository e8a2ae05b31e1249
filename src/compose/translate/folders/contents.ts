import { posix } from 'node:path';
import { sha256 } from '../../../base/digest.ts';
import { remembered } from '../../../base/remembered.ts';
import type { Mount, Service } from '../../model.ts';
import type { PackedFile } from '../package-files.ts';
import { isDatabaseName } from './names.ts';

/** A file of the package, as it is put into a volume. */
export interface PlacedFile {
  /** From the top of the volume. */
  readonly path: string;
  /** Stands for the path where only a plain name will do. */
  readonly key: string;
  readonly data: Buffer;
  readonly digest: string;
  readonly mode: number;
}

/** What a volume must have before one mount of it is used. */
export interface Contents {
  /** What is mounted, from the top of the volume. Empty for all of it. */
  readonly subpath: string;
  readonly isFile: boolean;
  readonly files: readonly PlacedFile[];
  /** Those that no file brings about, the mounted one among them. */
  readonly folders: readonly string[];
}

export function placedFile(file: PackedFile, path: string, isShared: boolean): PlacedFile {
  const key = `${posix
    .basename(path)
    .replace(/^\.|[^\w.-]/g, '_')
    .slice(-40)
    .replace(/^\.+/, '')}-${sha256(path).slice(0, 10)}`;
  return { path, key, data: file.data, digest: sha256(file.data), mode: modeOf(file, isShared) };
}

/** A file belongs to its service's user. Others may write it only if they must, as many programs refuse such settings. */
function modeOf({ path, data, isExecutable }: PackedFile, isShared: boolean): number {
  // A store of certificates is refused if others can read it, and MySQL skips settings that others can write.
  if (/(^|\/)acme[^/]*\.json$/.test(path) && !isShared) return 0o600;
  const isOpen = (isShared && !path.endsWith('.cnf')) || isDataFile({ path, data });
  return (isOpen ? 0o666 : 0o644) | (isExecutable ? 0o111 : 0);
}

/** Whether a file is there to be written, and not to be read as settings. */
export const isDataFile = ({ path, data }: Pick<PackedFile, 'path' | 'data'>): boolean =>
  (data.length === 0 && !path.endsWith('.cnf')) || isDatabaseName(path);

/** The line that a volume keeps for each file that was placed, to tell later whether the package has changed it. */
export const recordOf = ({ digest, mode, path }: PlacedFile): string => `${digest} ${mode.toString(8)} ${path}`;

export const digestOfFiles = remembered((files: readonly PlacedFile[]) => sha256(files.map(recordOf).join('\n')));

export const plainTarget = (target: string): string => posix.join(target, '.').replace(/(.)\/$/, '$1');

export interface MountPoint {
  /** From the mount that it is in. */
  readonly path: string;
  /** Absent for a config, a secret or a `tmpfs`. */
  readonly mount?: Mount;
  readonly isGrant?: boolean;
}

const mountPointsOf = remembered(({ volumes = [], configs = [], secrets = [], tmpfs = [] }: Service) => {
  const granted = (folder: string, { source, target }: { source: string; target?: string }) => ({
    path: posix.resolve(folder, target || source),
    isGrant: true,
  });
  return [
    ...volumes.map((mount) => ({ path: plainTarget(mount.target), mount })),
    ...tmpfs.map((spec) => ({ path: plainTarget(spec.replace(/:.*/s, '')) })),
    ...configs.map((grant) => granted('/', grant)),
    ...secrets.map((grant) => granted('/run/secrets', grant)),
  ];
});

/** What the service mounts directly inside a mount. As with a real folder, that covers what the folder has there. */
export function mountPointsIn(service: Service, { target }: Mount): MountPoint[] {
  const folder = posix.join(target, '/');
  const inside = mountPointsOf(service).filter(({ path }) => path.startsWith(folder) && path !== folder);
  return inside
    .filter(({ path }) => !inside.some((other) => path.startsWith(`${other.path}/`)))
    .map((point) => ({ ...point, path: point.path.slice(folder.length) }));
}
