import { randomBytes } from 'node:crypto';
import { statSync } from 'node:fs';
import { lstat, open, readdir, readlink, realpath, rename, rm, writeFile } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import { StowageError, systemReason } from '../errors.ts';
import { syncFolder } from './folders.ts';

type Content = string | Uint8Array | AsyncIterable<Uint8Array>;

/**
 * Replaces a file so that a reader, or a crash, sees the old content or the new and never a part.
 * When it returns, the new content is on the disk. Without `mode`, a file that exists keeps its own.
 */
export async function writeFileAtomic(path: string, data: Content, { mode }: { mode?: number } = {}): Promise<void> {
  try {
    const existing = statSync(path, { throwIfNoEntry: false });
    if (isOpenStream(path) || (existing && !existing.isFile())) await writeFile(path, data, { flag: 'a' });
    else await replace(await followLinks(path), data, mode ?? (existing && existing.mode & 0o7777));
  } catch (cause) {
    if (cause instanceof StowageError) throw cause;
    throw new StowageError(`cannot write ${path}: ${systemReason(cause)}`, { cause });
  }
}

/** A hidden name beside `path`, on the same file system, so that a rename is atomic. */
export function temporarySibling(path: string): string {
  return join(dirname(path), `.${basename(path).slice(0, 48)}.${randomBytes(6).toString('hex')}.tmp`);
}

/** Removes the temporary files of writes that never finished. They do no harm, so neither does failing to. */
export async function removeLeftovers(folder: string, minimumAgeMs = 0): Promise<void> {
  const names = await readdir(folder).catch(() => []);
  for (const name of names.filter((name) => /^\..*\.[0-9a-f]{12}\.tmp$/.test(name))) {
    const file = join(folder, name);
    await lstat(file)
      .then(({ mtimeMs }) => (Math.abs(Date.now() - mtimeMs) >= minimumAgeMs ? rm(file) : undefined))
      .catch(() => {});
  }
}

/** Such a path may lead to a regular file, but one that the shell holds open: replacing it would lose the output. */
const isOpenStream = (path: string) => /^\/(?:dev\/(?:stdout|stderr|fd\/\d+)|proc\/self\/fd\/\d+)$/.test(path);

async function replace(path: string, data: Content, mode: number | undefined): Promise<void> {
  const temporary = temporarySibling(path);
  const file = await open(temporary, 'wx', mode);
  try {
    try {
      if (mode !== undefined) await file.chmod(mode);
      await writeFile(file, data);
      await file.sync();
    } finally {
      await file.close();
    }
    await rename(temporary, path);
  } catch (error) {
    await rm(temporary, { force: true });
    throw error;
  }
  await syncFolder(dirname(path));
}

/** Unlike `realpath`, this also follows a link whose target does not exist yet. */
async function followLinks(path: string): Promise<string> {
  const target = await readlink(path).catch(() => undefined);
  return target === undefined ? path : followLinks(resolve(await realpath(dirname(path)), target));
}
