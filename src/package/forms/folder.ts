import type { Stats } from 'node:fs';
import { join, relative, sep } from 'node:path';
import { StowageError } from '../../base/errors.ts';
import { namesIn, readRequired, realPath, statIfPresent } from '../../base/files/read.ts';
import { isInside, type TreeFile } from '../../base/files/tree.ts';
import { METADATA_NAMES, missing, type PackageFile } from './documents.ts';
import { IGNORE_FILE } from './ignore-file.ts';
import { packageBudget } from './limits.ts';

/** What tools leave in a folder. It is not the author's, and a repository's history must not travel in an image. */
export const isClutter = (name: string) => name === '.git' || name === '.DS_Store' || name.startsWith('._');

export function fileOnDisk(path: string, location: string, { mode, size }: Stats): TreeFile {
  return {
    path,
    executable: (mode & 0o100) !== 0,
    isPrivate: (mode & 0o077) === 0,
    size,
    read: () => readRequired(location),
  };
}

/**
 * Every file of a package folder. A link stands for what it leads to, which must be in the package too. What `skips`
 * picks is not looked into, so it may be anything. It is given a folder's path with a slash at the end.
 */
export function listFolder(root: string, skips = (_path: string) => false): PackageFile[] {
  // Checked first, so that a folder named by mistake is not walked.
  if (!METADATA_NAMES.some((name) => statIfPresent(join(root, name)))) missing(root, 'metadata.yml');
  const realRoot = realPath(root);
  const spend = packageBudget(root);

  function* walk(prefix: string, ancestors: readonly string[]): Generator<PackageFile> {
    for (const name of namesIn(join(root, prefix))) {
      if (isClutter(name)) continue;
      const file = join(root, prefix, name);
      const path = prefix + name;
      const stats = statIfPresent(file);
      if (skips(stats?.isDirectory() ? `${path}/` : path)) continue;
      if (!stats) throw refusal(file, 'this link leads nowhere', 'Remove it.');
      const real = realPath(file);
      if (!isInside(realRoot, real)) throw leavesPackage(file);
      if (ancestors.includes(real)) throw refusal(file, 'this link leads to a folder that holds it', 'Remove it.');
      spend(stats.isFile() ? stats.size : 0);
      const linksTo = relative(realRoot, real).replaceAll(sep, '/');
      if (stats.isDirectory()) yield* walk(`${path}/`, [...ancestors, real]);
      else if (stats.isFile()) yield { ...fileOnDisk(path, real, stats), ...(linksTo !== path && { linksTo }) };
      else throw refusal(file, 'a package can hold only regular files and folders', 'Remove this one.');
    }
  }
  return [...walk('', [realRoot])];
}

const leavesPackage = (file: string) =>
  refusal(
    file,
    'this link leads outside the package',
    `Replace it with a copy of the file, or list it in ${IGNORE_FILE}.`,
  );

const refusal = (file: string, message: string, hint: string) => new StowageError(message, { place: { file }, hint });
