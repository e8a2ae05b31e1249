import { mkdir } from 'node:fs/promises';
import { StowageError, systemReason } from '../errors.ts';

/** Makes a folder, and any missing parent, that only this user can enter. */
export async function makePrivateFolder(path: string): Promise<void> {
  await mkdir(path, { recursive: true, mode: 0o700 }).catch((cause: unknown) => {
    throw new StowageError(`cannot create ${path}: ${systemReason(cause)}`, { cause });
  });
}
