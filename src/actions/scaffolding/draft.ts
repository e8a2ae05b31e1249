import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, sep } from 'node:path';
import { errorCode, type Problem, StowageError, systemReason, type Warn } from '../../base/errors.ts';
import type { Folders } from './generate/generate.ts';

/** Lends temporary folders. They are gone by the time a message is read, so messages give paths within the project. */
export async function withDraft<T>(warn: Warn, work: (folders: Folders, warn: Warn) => Promise<T>): Promise<T> {
  let root: string | undefined;
  let shorten = (text: string) => text;
  const reword = ({ message, hint, place }: Problem): Problem => ({
    message: shorten(message),
    hint: hint && shorten(hint),
    place: place && { ...place, file: shorten(place.file) },
  });
  try {
    root = mkdtempSync(join(tmpdir(), 'stowage-scaffold-'));
    const [draft, scratch] = [join(root, 'draft'), join(root, 'scratch')];
    shorten = (text) => text.replaceAll(draft + sep, '').replaceAll(scratch + sep, '');
    for (const folder of [draft, scratch]) mkdirSync(folder);
    return await work({ draft, scratch }, (warning) => warn(reword(warning)));
  } catch (cause) {
    if (cause instanceof StowageError) {
      const first = reword(cause.problems[0]);
      throw new StowageError(first.message, { ...first, others: cause.problems.slice(1).map(reword), cause });
    }
    if (!errorCode(cause)?.match(/^E[A-Z]+$/)) throw cause;
    const hint = 'Name another folder with TMPDIR.';
    throw new StowageError(`cannot prepare the project in ${tmpdir()}: ${systemReason(cause)}`, { hint, cause });
  } finally {
    if (root) rmSync(root, { recursive: true, force: true });
  }
}
