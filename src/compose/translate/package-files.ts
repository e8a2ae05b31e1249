import { posix } from 'node:path';
import { remembered } from '../../base/remembered.ts';
import { Budget, type Spender } from '../budget.ts';
import type { Mount, Project } from '../model.ts';
import { isRelativePath, packagePath } from '../paths.ts';

/** Whether a bind's source is relative to the Compose file. No node has such a path. */
export const isPackageMount = ({ type, source = '' }: Mount) => type === 'bind' && isRelativePath(source);

export interface Reader {
  readFile(path: string): Buffer | undefined;
}

/** Each translation has a reader of its own, so this counts what one translation takes from the package. */
const budgetOf = remembered((_: Reader) => new Budget());

function payFor(reader: Reader, files: number, bytes: number, by: Spender): void {
  budgetOf(reader).spend('packageFiles', files, by);
  budgetOf(reader).spend('packageBytes', bytes, by);
}

const LARGEST_OBJECT = 2 * 2 ** 20;

/** The content of a config's or a secret's file, if it is in the package. */
export function attachment(reader: Reader, file: string | undefined): Buffer | undefined {
  const path = file && packagePath(file);
  const data = path ? reader.readFile(path) : undefined;
  if (!path || !data) return undefined;
  // One file that is too large for a target gets that target's own error.
  payFor(reader, 1, Math.min(data.length, LARGEST_OBJECT), {
    subject: 'another use of this file',
    place: { file: path },
  });
  return data;
}

export interface PackedFile {
  /** From the root of the package. */
  readonly path: string;
  readonly data: Buffer;
  readonly isExecutable: boolean;
}

/** What the package has at the source of a bind. */
export interface Packed {
  readonly path: string;
  readonly isFile: boolean;
  readonly files: readonly PackedFile[];
  readonly emptyFolders: readonly string[];
}

/** With more files, a folder is not mounted one file at a time. */
export const FEW_FILES = 100;

/** These only keep an empty folder in a repository or a package. */
export const PLACEHOLDER = /(^|\/)\.(gitkeep|keep|gitignore)$/;

const readBy = remembered((_: Reader) => new Map<string, Packed | undefined>());

/** Nothing if the package has no file there. All mounts of one source get the same object. */
export function packedAt(project: Project, reader: Reader, source: string, by: Spender): Packed | undefined {
  const path = packagePath(source)?.normalize();
  if (path === undefined) return undefined;
  const known = readBy(reader);
  if (!known.has(path)) return known.set(path, readPacked(project, reader, path, by)).get(path);
  const packed = known.get(path);
  const repeated = packed?.isFile ? Math.min(packed.files[0]?.data.length ?? 0, LARGEST_OBJECT) : 0;
  payFor(reader, Math.min(packed?.files.length ?? 0, FEW_FILES), repeated, by);
  return packed;
}

/** Whether the package has a folder at this path, if only by a placeholder. */
export const holdsFolder = ({ package: contents }: Project, path: string): boolean =>
  contents !== undefined && filesByFolder(contents.files).has(path);

function readPacked({ package: contents }: Project, reader: Reader, path: string, by: Spender): Packed | undefined {
  const read = (file: string): PackedFile[] => {
    const data = reader.readFile(file);
    if (!data) return [];
    payFor(reader, 1, data.length, by);
    const isMarked = contents?.executables !== undefined && setOf(contents.executables).has(file);
    return [{ path: file, data, isExecutable: isMarked || isProgram(data) }];
  };
  const itself = read(path);
  if (itself.length > 0) return { path, isFile: true, files: itself, emptyFolders: [] };

  const inside = (contents && filesByFolder(contents.files).get(path)) ?? [];
  const files = inside.filter((file) => !PLACEHOLDER.test(file)).flatMap(read);
  const held = inside.filter((file) => PLACEHOLDER.test(file)).map((file) => posix.dirname(file));
  const occupied = new Set([...files.map((file) => file.path), ...held].flatMap(foldersAround));
  const emptyFolders = [...new Set(held)].filter((folder) => !occupied.has(folder));
  return files.length > 0 ? { path, isFile: false, files, emptyFolders } : undefined;
}

/** A package that was made on Windows has no executable bits, so the first bytes count too. */
function isProgram(content: Buffer): boolean {
  const start = content.toString('latin1', 0, 4);
  return start.startsWith('#!') || start === '\x7fELF';
}

export const readOnlyMode = ({ isExecutable }: PackedFile): number => (isExecutable ? 0o555 : 0o444);

/** `a` and `a/b` for `a/b/c`. */
export const foldersAround = (path: string): string[] =>
  [...path.matchAll(/\//g)].map(({ index }) => path.slice(0, index));

/** `b/c` for `a/b/c` in `a`, and empty text for `a` itself. */
export const pathWithin = (folder: string, path: string): string =>
  folder === '.' ? path.replace(/^\.$/, '') : path.slice(folder.length + 1);

const setOf = remembered((paths: readonly string[]) => new Set(paths.map((path) => path.normalize())));

const filesByFolder = remembered((files: readonly string[]) => {
  const folders = new Map<string, string[]>();
  for (const path of files.map((each) => each.normalize()).sort()) {
    for (const folder of ['.', ...foldersAround(path)]) {
      const inside = folders.get(folder) ?? [];
      folders.set(folder, inside);
      inside.push(path);
    }
  }
  return folders;
});
