import { join } from 'node:path';
import { FolderLocks } from '../../locks/folder-locks.ts';
import type { Locks } from '../../locks/lock.ts';
import type { Host } from '../host.ts';

/** The locks live with the records that they guard. */
export const locksOf = (host: Host): Locks => host.team?.locks ?? new FolderLocks(join(host.recordsFolder, 'locks'));
