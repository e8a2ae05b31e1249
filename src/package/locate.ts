import { isAbsolute, join, normalize, resolve } from 'node:path';
import { StowageError } from '../base/errors.ts';
import { namesIn, readRequired, statIfPresent } from '../base/files/read.ts';
import { didYouMean } from '../base/text/nearest.ts';
import { isArchive } from './forms/archive.ts';
import { METADATA_NAMES, readTextFile } from './forms/documents.ts';
import { hasOneDocument } from './forms/single-file.ts';

export const PACKAGE_EXTENSION = '.dockerapp';

/**
 * Finds a package from a path, from a name without its extension, or from nothing.
 * When `cwd` is the current folder, the path stays as short as it was typed, since messages show it.
 */
export function locatePackage(argument: string | undefined, cwd: string): string {
  const from = (path: string) => (isAbsolute(path) || resolve(cwd) === process.cwd() ? path : join(cwd, path));
  if (!argument) return from(onlyPackageIn(cwd));

  const path = normalize(argument).replace(/(?<=.)[\\/]+$/, '');
  // A project's folder often has the name of its package, so the name with the extension comes first.
  const found = [path + PACKAGE_EXTENSION, path].map(from).find(statIfPresent);
  if (found) return found;
  const name = path.endsWith(PACKAGE_EXTENSION) ? path : path + PACKAGE_EXTENSION;
  throw new StowageError(`cannot find the application "${argument}"`, {
    code: 'not-found',
    hint: didYouMean(name, packagesIn(cwd)) ?? `There is no file or folder ${name}.`,
  });
}

/** Where to look for a Compose project. Nothing if the argument finds a package, or nothing at all. */
export function locateProject(
  argument: string | undefined,
  cwd: string,
): { folder: string; composeFile?: string } | undefined {
  const hasMetadata = (folder: string) => METADATA_NAMES.some((name) => statIfPresent(join(folder, name)));
  const here = resolve(cwd) === process.cwd() ? '.' : cwd;
  if (!argument) return hasMetadata(cwd) || packagesIn(cwd).length > 0 ? undefined : { folder: here };
  const path = locatePackage(argument, cwd);
  if (path.endsWith(PACKAGE_EXTENSION)) return undefined;
  const stats = statIfPresent(path);
  if (stats?.isDirectory()) return hasMetadata(path) ? undefined : { folder: path };
  const isComposeFile =
    stats?.isFile() &&
    /\.ya?ml$|compose[^/\\]*$/i.test(path) &&
    !isArchive(readRequired(path)) &&
    hasOneDocument(readTextFile(path).text);
  return isComposeFile ? { folder: here, composeFile: path } : undefined;
}

function onlyPackageIn(folder: string): string {
  const isPackage = METADATA_NAMES.some((name) => statIfPresent(join(folder, name)));
  if (isPackage && resolve(folder).endsWith(PACKAGE_EXTENSION)) return '.';
  const names = packagesIn(folder);
  if (names.length > 1) {
    throw new StowageError(`multiple applications found in the current folder: ${names.join(', ')}`, {
      code: 'invalid-value',
      hint: 'Name one on the command line.',
    });
  }
  const found = names[0] ?? (isPackage ? '.' : undefined);
  if (found) return found;
  throw new StowageError('no application found in the current folder', {
    code: 'not-found',
    hint: 'Give the path of a package or of a Compose project, or create one with "docker-app init NAME".',
  });
}

const packagesIn = (folder: string) =>
  namesIn(folder)
    .filter((name) => name.endsWith(PACKAGE_EXTENSION) && !name.startsWith('.'))
    .sort();
