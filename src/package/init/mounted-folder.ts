import { accessSync, constants, type Stats } from 'node:fs';
import { join, posix } from 'node:path';
import { namesIn, realPath, statIfPresent } from '../../base/files/read.ts';
import { fileInMemory, isInside, type TreeFile } from '../../base/files/tree.ts';
import { MOST_MOUNTED } from '../../compose/budget.ts';
import { isDatabaseName } from '../../compose/translate/folders/names.ts';
import { PLACEHOLDER } from '../../compose/translate/package-files.ts';
import { fileOnDisk, isClutter } from '../forms/folder.ts';
import { signOfSecret } from '../publishing/secret-looking.ts';
import type { IsIgnored } from './git-ignored.ts';

/** What becomes of a mounted folder. Each reason follows "as". */
export type Verdict =
  | { readonly kind: 'data' | 'unfit'; readonly reason: string }
  | { readonly kind: 'files'; readonly files: readonly TreeFile[]; readonly leftOut: readonly LeftOut[] };

export interface LeftOut {
  readonly path: string;
  readonly reason: string;
}

export interface MountedFolder {
  /** In the package. */
  readonly path: string;
  readonly location: string;
  /** Whether some service can write to a path of the package. */
  isWritten(path: string): boolean;
  /** No link is followed out of this folder. */
  readonly boundary: string;
  readonly isIgnored: IsIgnored;
  isSecret(file: Stats): boolean;
}

/** What the usual servers keep at the top of their data. */
const SERVER_FILE =
  /^(PG_VERSION|ibdata1|aria_log_control|WiredTiger|dump\.rdb|appendonly(dir|\.aof)|node\.lock|meta\.properties|\.minio\.sys|\.erlang\.cookie|mnesia|chunks_head|lost\+found)$/;
const DATA_NAME =
  /^((.*[._-])?(data|logs?|cache|uploads|backups?|storage|volumes?)|data[._-].*|(pg|db|es|app)data|db|database|postgres(ql)?|mysql|mariadb|mongo(db)?|redis|media|library|tmp|state)$/i;
/** Files that people write, and servers seldom do. */
const AUTHORED =
  /\.(conf|cnf|cfg|ini|env|properties|toml|ya?ml|xml|hcl|sql(\.(gz|xz|zst|bz2))?|sh|py|rb|php|lua|[cm]?[jt]s|html|css|template|tmpl)$|^[A-Z]\w*file$/;
const RUNTIME_FILE = /\.(log(\.\d+)?|pid)$/;

export const EMPTY = 'it is empty';

class TooLarge extends Error {}

/** Tells a server's data, which stays where it is, from the settings, scripts and static files that a service needs. */
export function judgeFolder(folder: MountedFolder): Verdict {
  const { path, location, isWritten, isIgnored } = folder;
  const reason = whyData(folder, path, location, true);
  if (reason) return { kind: 'data', reason };
  if (!isInside(folder.boundary, realPath(location)))
    return { kind: 'unfit', reason: 'it is a link out of the project' };

  let found: Found;
  try {
    found = walk(folder);
  } catch (error) {
    if (error instanceof TooLarge) return { kind: 'unfit', reason: error.message };
    throw error;
  }
  const real = found.files.filter((file) => !PLACEHOLDER.test(file.path));
  const [first] = found.leftOut;
  if (real.length === 0) {
    return { kind: 'data', reason: first ? `${first.path} ${first.reason}, and it has no other files` : EMPTY };
  }
  if (!isWritten(path) && isIgnored(location, true)) {
    const secret = real.find(signOfSecret);
    if (secret) return { kind: 'unfit', reason: `it is git-ignored, and ${secret.path} ${signOfSecret(secret)}` };
  }
  return { kind: 'files', ...found };
}

function whyData(folder: MountedFolder, path: string, location: string, isMounted: boolean): string | undefined {
  const hasDataName = DATA_NAME.test(posix.basename(path));
  const isWritten = folder.isWritten(path);
  if (!isReadable(location)) return isWritten || !isMounted ? 'it cannot be read' : undefined;
  const names = namesIn(location).filter((name) => !isClutter(name) && !PLACEHOLDER.test(name));
  if (names.length === 0) return isMounted ? EMPTY : undefined;
  if (names.some((name) => SERVER_FILE.test(name))) return "it holds a server's data";
  if (folder.isIgnored(location, true) && (isWritten || hasDataName)) return 'it is git-ignored';
  if (!isWritten || !hasDataName) return undefined;
  if (names.every((name) => folder.isIgnored(join(location, name), false))) return 'its files are git-ignored';
  const hasSettings = (inner: string, depth: number): boolean =>
    isReadable(inner) &&
    !namesIn(inner).some((name) => SERVER_FILE.test(name)) &&
    namesIn(inner).some(
      (name) =>
        AUTHORED.test(name) ||
        (depth > 0 && statIfPresent(join(inner, name))?.isDirectory() && hasSettings(join(inner, name), depth - 1)),
    );
  return isMounted && !hasSettings(location, 1) ? 'it seems to hold data' : undefined;
}

function isReadable(location: string): boolean {
  try {
    accessSync(location, constants.R_OK);
    return true;
  } catch {
    return false;
  }
}

interface Found {
  readonly files: TreeFile[];
  readonly leftOut: LeftOut[];
}

function walk(folder: MountedFolder): Found {
  const found: Found = { files: [], leftOut: [] };
  let bytes = 0;
  const visit = (path: string, location: string, ancestors: readonly string[]) => {
    const before = found.files.length;
    for (const name of namesIn(location).sort()) {
      if (isClutter(name) || PLACEHOLDER.test(name)) continue;
      const [entry, place] = [`${path}/${name}`, join(location, name)];
      const stats = statIfPresent(place);
      const reason = stats ? whyLeftOut(folder, entry, place, stats, ancestors) : 'is a link that leads nowhere';
      if (reason) found.leftOut.push({ path: entry, reason });
      if (stats?.isDirectory() && reason) found.files.push(fileInMemory(`${entry}/.keep`, ''));
      else if (stats?.isDirectory()) visit(entry, place, [...ancestors, realPath(place)]);
      else if (stats && !reason) {
        bytes += stats.size;
        if (bytes > MOST_MOUNTED.bytes) throw new TooLarge(`it holds more than ${MOST_MOUNTED.bytes / 2 ** 20} MiB`);
        if (found.files.push(fileOnDisk(entry, place, stats)) > MOST_MOUNTED.files) {
          throw new TooLarge(`it has more than ${MOST_MOUNTED.files.toLocaleString('en')} files`);
        }
      }
    }
    // A package holds only files.
    if (found.files.length === before) found.files.push(fileInMemory(`${path}/.keep`, ''));
  };
  visit(folder.path, folder.location, [realPath(folder.location)]);
  return found;
}

function whyLeftOut(folder: MountedFolder, path: string, location: string, stats: Stats, ancestors: readonly string[]) {
  const real = realPath(location);
  if (path.includes('\n')) return 'has a line break in its name';
  if (!isInside(folder.boundary, real)) return 'is a link out of the project';
  if (ancestors.includes(real)) return 'is a link to a folder that holds it';
  if (stats.isDirectory())
    return whyData(folder, path, location, false)
      ?.replace(/^it /, '')
      .replace(/^its files are/, 'is');
  if (!stats.isFile()) return 'is not a regular file';
  if (folder.isSecret(stats)) return "is a secret's file";
  if (!isReadable(location)) return 'cannot be read';
  const isData = folder.isWritten(path) && stats.size > 0 && (isDatabaseName(path) || RUNTIME_FILE.test(path));
  return isData ? 'is data' : undefined;
}
