import { posix } from 'node:path';
import type { Mount, Project, Service } from '../model.ts';
import { isRelativePath, packagePath } from '../paths.ts';

/** No node has the package's files, so these travel as configs. */
export const isPackageMount = ({ type, source = '' }: Mount) => type === 'bind' && isRelativePath(source);

/** The content of a file that the Compose file names, if it is in the package. */
export function attachment({ readFile }: { readFile(path: string): Buffer | undefined }, file: string | undefined) {
  const path = file && packagePath(file);
  return path ? readFile(path) : undefined;
}

export interface MountedFile {
  /** As a Compose file would spell it. */
  readonly source: string;
  readonly target: string;
  readonly data: Buffer;
}

/** Each file is an object in the cluster, and a mount in every container. */
export const MOST_FILES = 100;

/** These only keep an empty folder in a repository. */
export const PLACEHOLDER = /(^|\/)\.(gitkeep|keep|gitignore)$/;

/** What a relative bind mount stands for: a file of the package, or each file of a folder. Else what is wrong with its source. */
export function mountedFiles(
  { project, service }: { readonly project: Project; readonly service: Service },
  reader: Parameters<typeof attachment>[0],
  { source = '', target }: Mount,
): MountedFile[] | string {
  const data = attachment(reader, source);
  if (data) return [{ source, target, data }];
  const folder = packagePath(source)
    ?.normalize()
    .replace(/\/?$/, '/')
    .replace(/^\.\/$/, '');
  const inside = (project.package?.files ?? [])
    .map((path) => path.normalize())
    .flatMap((path) => (folder !== undefined && path.startsWith(folder) && !PLACEHOLDER.test(path) ? [path] : []));
  if (inside.length === 0) return `is not a file in the package, nor a folder with files in it`;
  if (inside.length > MOST_FILES) return `has ${inside.length} files, and the limit is ${MOST_FILES}`;

  // As with a real folder, what is mounted further down covers what it has there.
  const asFolder = (path: string) => posix.join(path, '/');
  const covers = [...(service.volumes ?? []), ...(service.configs ?? []), ...(service.secrets ?? [])]
    .map((other) => asFolder(other.target ?? ''))
    .filter((other) => other.length > asFolder(target).length);
  return inside.flatMap((path) => {
    const file = { source: `./${path}`, target: posix.join(target, path.slice(folder?.length)) };
    const content = reader.readFile(path);
    return content && !covers.some((other) => asFolder(file.target).startsWith(other))
      ? { ...file, data: content }
      : [];
  });
}

export const MOUNT_HINT =
  'Put the files in the package or the image, or mount a named volume or an absolute path that the nodes have.';

/** A mounted entry point must be able to run. Its first bytes tell, even in a package that was made on Windows. */
export function mountedMode(content: Buffer): number {
  const start = content.toString('latin1', 0, 4);
  return start.startsWith('#!') || start === '\x7fELF' ? 0o555 : 0o444;
}
