import { join } from 'node:path';
import { removeLeftovers } from '../../base/files/atomic.ts';
import { EXPIRY_MS } from '../../base/locks/process-table.ts';
import type { Host } from '../host.ts';
import { notesOf } from '../store/notes.ts';

/** Removes unfinished writes. Needs the lock, and spares fresh ones in folders that other installations write to. */
export async function tidyRecords({ claims, recordsFolder }: Host, name: string): Promise<void> {
  await removeLeftovers(join(recordsFolder, 'installations'), EXPIRY_MS);
  const ids = await claims.listClaims(name);
  if (ids.length === 0) return;
  await removeLeftovers(join(recordsFolder, 'claims', name));

  // The claim before the last gets a second look, for what was too fresh when it was retried.
  for (const id of ids.slice(-2)) {
    if (!notesOf(await claims.findLastResult(id).catch(() => undefined)).interrupted) continue;
    await removeLeftovers(join(recordsFolder, 'results', id));
    // Outputs are filed under a result that was never written, so all that is known is that its ID is a later one.
    for (const group of (await claims.backend.groups('outputs')).filter((resultId) => resultId > id)) {
      await removeLeftovers(join(recordsFolder, 'outputs', group), EXPIRY_MS);
    }
  }
}
