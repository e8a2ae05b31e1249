import { chmod, stat } from 'node:fs/promises';
import { resolve } from 'node:path';
import { StowageError } from '../base/errors.ts';
import { namesIn, realPath, statIfPresent } from '../base/files/read.ts';
import { replaceEntry, writeFolderAtomic } from '../base/files/tree.ts';
import { packageFiles } from './files.ts';
import type { AppPackage } from './package.ts';

/** Writes the package as a folder: at `output`, or in place of itself. */
export async function splitPackage(app: AppPackage, output = app.path): Promise<void> {
  checkNotOverProject(app, output);
  if (resolve(output) !== resolve(app.path)) {
    const existing = statIfPresent(output);
    if (existing && (!existing.isDirectory() || namesIn(output).length > 0)) {
      throw new StowageError(`${output} already exists`, {
        code: 'already-exists',
        hint: 'Remove it, or choose another --output.',
      });
    }
    await writeFolderAtomic(output, packageFiles(app));
  } else if (app.form !== 'folder') {
    await replaceEntry(realPath(app.path), async (folder) => {
      await writeFolderAtomic(folder, packageFiles(app));
      // Those who could not read the file may not enter the folder.
      const readers = (await stat(app.path)).mode & 0o044;
      await chmod(folder, (await stat(folder)).mode & (0o7722 | readers | (readers >> 2)));
    });
  }
}

export function checkNotOverProject({ path, project }: AppPackage, output: string): void {
  if (!project || resolve(output) !== resolve(path)) return;
  throw new StowageError(`${path} is a Compose project, which a package cannot take the place of`, {
    code: 'invalid-value',
    hint: 'Give --output, or use "docker-app init NAME".',
  });
}
