import { join } from 'node:path';
import { FolderLocks } from '../../base/locks/folder-locks.ts';
import type { Locks } from '../../base/locks/lock.ts';
import type { Host } from '../host.ts';

/** The locks live with the records that they guard. */
export const locksOf = (host: Host): Locks =>
  host.clusterStore?.locks ?? new FolderLocks(join(host.recordsFolder, 'locks'));
