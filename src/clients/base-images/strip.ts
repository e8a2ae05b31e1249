import { mkdtemp, readFile, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { execa } from 'execa';

/** Node without its 18 MB of symbols. Where `strip` is missing, or does not know the format, they stay. */
export async function strippedCopy(executable: string): Promise<Buffer> {
  const folder = await mkdtemp(join(tmpdir(), 'stowage-strip-'));
  try {
    const copy = join(folder, 'copy');
    const { failed } = await execa('strip', ['-o', copy, executable], { reject: false });
    return await readFile(failed ? executable : copy);
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}
