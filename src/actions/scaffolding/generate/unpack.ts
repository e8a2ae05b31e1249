import { constants, copyFile, type FileHandle, mkdir, open, symlink, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { type Chunks, readExtent } from '../../../base/archive/spool.ts';
import { entriesOf } from '../../../base/archive/tar-file.ts';
import { errorCode, StowageError, systemReason } from '../../../base/errors.ts';
import type { TemplateRun } from '../context.ts';
import { refusal } from './output.ts';

const MAX_OUTPUT_BYTES = 2 ** 30;

/** Unpacks the engine's archive of a folder, whose entries all start with that folder's name. */
export async function unpackOutput(archive: Chunks, run: TemplateRun, limit = MAX_OUTPUT_BYTES): Promise<void> {
  const spend = budget(run, limit);
  const file = await open(run.scratch, 'wx+');
  try {
    for await (const chunk of archive) {
      spend(chunk.length);
      await file.appendFile(chunk);
    }
    await unpack(file, run, spend);
  } finally {
    await file.close();
  }
}

function budget({ name }: TemplateRun, limit: number): (bytes: number) => void {
  let spent = 0;
  return (bytes) => {
    spent += bytes;
    if (spent > limit)
      throw new StowageError(`the template of "${name}" wrote more than the limit of ${limit / 2 ** 20} MiB`);
  };
}

async function unpack(file: FileHandle, run: TemplateRun, spend: (bytes: number) => void): Promise<void> {
  const sizes = new Map<string, number>();
  const links: [path: string, target: string][] = [];
  const write = (path: string, action: (location: string) => Promise<unknown>) =>
    action(join(run.output, path)).catch((error: unknown) => {
      throw errorCode(error) ? refusal(run.name, path, `cannot be saved: ${systemReason(error)}`) : error;
    });

  for await (const entry of entriesOf(file, `the output of "${run.name}"`)) {
    const { type, mode, linkpath, extent } = entry;
    const path = innerPath(entry.path, run);
    if (path === '') continue;
    await write(path, (to) => mkdir(type === 'Directory' ? to : dirname(to), { recursive: true }));
    if (type === 'File' || type === 'OldFile') {
      await write(path, (to) => writeFile(to, readExtent(file, extent), { flag: 'wx', mode: (mode & 0o777) | 0o600 }));
      sizes.set(path, extent.size);
    } else if (type === 'Link') {
      const original = innerPath(linkpath, run);
      const size = sizes.get(original);
      if (size === undefined) throw refusal(run.name, path, 'is a hard link to something that is not one of its files');
      spend(size);
      await write(path, (to) => copyFile(join(run.output, original), to, constants.COPYFILE_EXCL));
    } else if (type === 'SymbolicLink') links.push([path, linkpath]);
    else if (type !== 'Directory') throw refusal(run.name, path, 'is not a file, a folder or a link');
  }
  // Links come last, when their folders all exist, so that nothing is ever written through one.
  for (const [path, target] of links) await write(path, (to) => symlink(target, to));
}

function innerPath(written: string, { name }: TemplateRun): string {
  const steps = written.split('/').filter(Boolean).slice(1);
  if (steps.some((step) => step === '..' || step.includes('\\'))) {
    throw refusal(name, written, "can lead out of the service's folder");
  }
  return steps.join('/');
}
