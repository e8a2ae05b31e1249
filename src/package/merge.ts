import { statSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import { StowageError } from '../base/errors.ts';
import { writeFileAtomic } from '../base/files/atomic.ts';
import { namesIn, realPath, statIfPresent } from '../base/files/read.ts';
import { isInside, replaceEntry } from '../base/files/tree.ts';
import { textsOf } from './forms/documents.ts';
import { joinDocuments } from './forms/single-file.ts';
import type { AppPackage } from './package.ts';
import { checkNotOverProject } from './split.ts';

/** The package as one file. */
export function mergedText(app: AppPackage): string {
  if (app.attachments.length > 0) {
    const names = someOf(app.attachments.map(({ path }) => path));
    throw new StowageError(`a single file cannot hold attachments, and merging would drop ${names}`, {
      place: { file: app.path },
      hint: 'Keep the folder, or move them out of it first.',
    });
  }
  return joinDocuments(textsOf(app.documents));
}

/** Writes the package as one file: at `output`, or in place of itself. */
export async function mergePackage(app: AppPackage, output = app.path): Promise<void> {
  checkNotOverProject(app, output);
  const text = mergedText(app);
  const inPlace = resolve(output) === resolve(app.path);
  if (inPlace && app.form === 'folder') return replaceFolder(app, text);
  if (inPlace && app.form === 'single-file') return;
  if (!inPlace && !app.project && isInside(app.path, output)) {
    throw new StowageError(`${output} is inside the package`, {
      code: 'invalid-value',
      hint: 'Choose an --output outside it.',
    });
  }
  await writeFileAtomic(output, text);
}

async function replaceFolder(app: AppPackage, text: string): Promise<void> {
  const folder = realPath(app.path);
  const hint = 'Use --output to write the file elsewhere.';
  if (isInside(folder, process.cwd())) {
    throw new StowageError('the current folder cannot be replaced by a file', { hint });
  }
  const documents = Object.values(app.documents).map(({ file }) => file);
  const names = documents.map((file) => basename(file));
  const others = namesIn(folder).filter((name) => !names.includes(name) && name !== '.DS_Store');
  if (others.length > 0) {
    throw new StowageError(`merging in place would delete ${someOf(others)}`, { place: { file: app.path }, hint });
  }
  // The file is as private as the most private of its parts.
  const mode = documents.reduce((bits, file) => bits & (statIfPresent(file)?.mode ?? bits), statSync(folder).mode);
  await replaceEntry(folder, (file) => writeFileAtomic(file, text, { mode: (mode & 0o066) | 0o600 }));
}

function someOf(names: readonly string[]): string {
  const shown = names.slice(0, 5);
  return shown.join(', ') + (names.length > shown.length ? ` and ${names.length - shown.length} more` : '');
}
