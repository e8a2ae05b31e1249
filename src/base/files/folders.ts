import { mkdir, open } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { errorCode, StowageError, systemReason } from '../errors.ts';

/** Makes a folder, and any missing parent, that only this user can enter and that outlasts a power cut. */
export async function makePrivateFolder(path: string): Promise<void> {
  try {
    const first = await mkdir(path, { recursive: true, mode: 0o700 });
    if (first === undefined) return;
    const existing = dirname(resolve(first));
    for (let made = resolve(path); made.length > existing.length; made = dirname(made)) await syncFolder(dirname(made));
  } catch (cause) {
    throw new StowageError(`cannot create ${path}: ${systemReason(cause)}`, { cause });
  }
}

/** What Windows, some network file systems and folders that we may not list answer. */
const CANNOT_SYNC = new Set<string | undefined>(['EACCES', 'EBADF', 'EINVAL', 'EISDIR', 'ENOSYS', 'ENOTSUP', 'EPERM']);

/** A new name is on the disk only once its folder is. */
export async function syncFolder(path: string): Promise<void> {
  try {
    const folder = await open(path, 'r');
    await folder.sync().finally(() => folder.close());
  } catch (error) {
    if (!CANNOT_SYNC.has(errorCode(error))) throw error;
  }
}
