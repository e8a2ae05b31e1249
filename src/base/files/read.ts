import { readdirSync, readFileSync, realpathSync, type Stats, statSync } from 'node:fs';
import { errorCode, StowageError, systemReason } from '../errors.ts';

/** Runs a file-system call, and names the path if it fails. */
function reading<Result>(path: string, call: () => Result): Result {
  try {
    return call();
  } catch (cause) {
    throw new StowageError(`cannot read ${path}: ${systemReason(cause)}`, { cause });
  }
}

/** What a path leads to, or `undefined` when it leads nowhere. */
export function statIfPresent(path: string): Stats | undefined {
  return reading(path, () => {
    try {
      return statSync(path);
    } catch (error) {
      if (errorCode(error) === 'ENOENT' || errorCode(error) === 'ENOTDIR') return undefined;
      throw error;
    }
  });
}

export const realPath = (path: string): string => reading(path, () => realpathSync.native(path));

export const namesIn = (folder: string): string[] => reading(folder, () => readdirSync(folder));

/** A file's bytes, or `undefined` when there is no such file. */
export function readIfPresent(path: string): Buffer | undefined {
  return reading(path, () => {
    try {
      return readFileSync(path);
    } catch (error) {
      if (errorCode(error) === 'ENOENT') return undefined;
      throw error;
    }
  });
}

export function readRequired(path: string): Buffer {
  const bytes = readIfPresent(path);
  if (!bytes) throw new StowageError(`cannot read ${path}: no such file`, { code: 'not-found' });
  return bytes;
}
