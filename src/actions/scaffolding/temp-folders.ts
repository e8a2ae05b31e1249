import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, sep } from 'node:path';
import { errorCode, type Problem, StowageError, systemReason, type Warn } from '../../base/errors.ts';

export interface TempFolders {
  /** Holds the project until it is complete. */
  readonly staging: string;
  readonly scratch: string;
}

/** Runs `work` in temporary folders. They are gone when a message is read, so their paths are taken out of messages. */
export async function withTempFolders<T>(
  warn: Warn,
  work: (folders: TempFolders, warn: Warn) => Promise<T>,
): Promise<T> {
  let root: string | undefined;
  let shorten = (text: string) => text;
  const reword = ({ message, hint, place }: Problem): Problem => ({
    message: shorten(message),
    hint: hint && shorten(hint),
    place: place && { ...place, file: shorten(place.file) },
  });
  try {
    root = mkdtempSync(join(tmpdir(), 'stowage-scaffold-'));
    const [staging, scratch] = [join(root, 'staging'), join(root, 'scratch')];
    shorten = (text) => text.replaceAll(staging + sep, '').replaceAll(scratch + sep, '');
    for (const folder of [staging, scratch]) mkdirSync(folder);
    return await work({ staging, scratch }, (warning) => warn(reword(warning)));
  } catch (cause) {
    if (cause instanceof StowageError) throw Object.assign(cause.reword(reword), { cause });
    if (!errorCode(cause)?.match(/^E[A-Z]+$/)) throw cause;
    const hint = 'Name another folder with TMPDIR.';
    throw new StowageError(`cannot prepare the project in ${tmpdir()}: ${systemReason(cause)}`, { hint, cause });
  } finally {
    if (root) rmSync(root, { recursive: true, force: true });
  }
}

/** Further empty folders, for another run of the same services. */
export function otherFolders({ scratch }: TempFolders): TempFolders {
  const root = mkdtempSync(join(scratch, '..', 'other-'));
  const folders = { staging: join(root, 'staging'), scratch: join(root, 'scratch') };
  for (const folder of Object.values(folders)) mkdirSync(folder);
  return folders;
}
