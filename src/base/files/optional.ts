import { readFileSync } from 'node:fs';
import { errorCode, StowageError, systemReason } from '../errors.ts';

/** A file's bytes, or `undefined` when there is no such file. */
export function readIfPresent(path: string): Buffer | undefined {
  try {
    return readFileSync(path);
  } catch (cause) {
    if (errorCode(cause) === 'ENOENT') return undefined;
    throw new StowageError(`cannot read ${path}: ${systemReason(cause)}`, { cause });
  }
}

export function readRequired(path: string): Buffer {
  const bytes = readIfPresent(path);
  if (!bytes) throw new StowageError(`cannot read ${path}: no such file`, { code: 'not-found' });
  return bytes;
}
