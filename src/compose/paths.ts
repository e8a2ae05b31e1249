import { posix } from 'node:path';

/** Whether a path is relative to its Compose file, and not to a root, a drive or a home folder. */
export const isRelativePath = (path: string): boolean => !/^([/~\\]|[A-Za-z]:[/\\])/.test(path);

/** Restates a path that is relative to `folder` as relative to the package: `.`, `./a` or `../a`. */
export function rebase(folder: string, path: string): string {
  if (!isRelativePath(path)) return path;
  const joined = posix.join(folder, path.replaceAll('\\', '/')).replace(/\/$/, '');
  return /^\.\.?(\/|$)/.test(joined) ? joined : `./${joined}`;
}

/** The plain form (`a/b`) of a rebased path, or nothing if it leads out of the package. */
export function packagePath(path: string): string | undefined {
  return path === '.' || path.startsWith('./') ? posix.normalize(path) : undefined;
}
