import { mkdir, rename, rm, writeFile } from 'node:fs/promises';
import { dirname, isAbsolute, join, relative, sep } from 'node:path';
import { StowageError, systemReason } from '../errors.ts';
import { temporarySibling } from './atomic.ts';

/** A regular file of a tree that may be on disk or in memory. */
export interface TreeFile {
  /** Relative to the tree's root, with forward slashes. */
  readonly path: string;
  readonly executable: boolean;
  /** Only its owner may read it, and so it is for a copy. */
  readonly isPrivate?: boolean;
  readonly size: number;
  read(): Buffer;
}

export function fileInMemory(path: string, content: string | Buffer, executable = false): TreeFile {
  const bytes = typeof content === 'string' ? Buffer.from(content) : content;
  return { path, executable, size: bytes.length, read: () => bytes };
}

export const byPath = (a: TreeFile, b: TreeFile) => (a.path < b.path ? -1 : Number(a.path > b.path));

/** Whether `path` is `folder` or lies under it. Links are not followed. */
export function isInside(folder: string, path: string): boolean {
  const steps = relative(folder, path);
  return steps !== '..' && !steps.startsWith(`..${sep}`) && !isAbsolute(steps);
}

export async function writeTreeFile(root: string, { path, executable, isPrivate, read }: TreeFile): Promise<void> {
  await mkdir(dirname(join(root, path)), { recursive: true });
  const mode = (executable ? 0o777 : 0o666) & (isPrivate ? 0o700 : 0o777);
  await writeFile(join(root, path), read(), { mode, flush: true });
}

/** Creates a folder with all its files or not at all. It takes the place of an empty folder, and of nothing else. */
export async function writeFolderAtomic(folder: string, files: readonly TreeFile[]): Promise<void> {
  const temporary = temporarySibling(folder);
  try {
    await mkdir(temporary);
    for (const file of files) await writeTreeFile(temporary, file);
    await rename(temporary, folder);
  } catch (cause) {
    await rm(temporary, { recursive: true, force: true }).catch(() => {});
    if (cause instanceof StowageError) throw cause;
    throw new StowageError(`cannot write ${folder}: ${systemReason(cause)}`, { cause });
  }
}

/** Puts a file in place of a folder, or the reverse. The old one is kept until the new one is there. */
export async function replaceEntry(path: string, create: (temporary: string) => Promise<void>): Promise<void> {
  const [fresh, old] = [temporarySibling(path), temporarySibling(path)];
  try {
    await create(fresh);
    await rename(path, old);
    await rename(fresh, path).catch(async (error: unknown) => {
      await rename(old, path);
      throw error;
    });
  } catch (cause) {
    await rm(fresh, { recursive: true, force: true }).catch(() => {});
    const reason = systemReason(cause instanceof StowageError ? (cause.cause ?? cause) : cause);
    throw new StowageError(`cannot replace ${path}: ${reason}`, { cause });
  }
  await rm(old, { recursive: true }).catch((cause: unknown) => {
    throw new StowageError(`replaced ${path}, but cannot remove its old form ${old}: ${systemReason(cause)}`, {
      cause,
    });
  });
}
