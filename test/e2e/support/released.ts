import { existsSync, mkdirSync, mkdtempSync, renameSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { CACHE, ROOT } from '../../../scripts/project.ts';
import { available, succeeds } from '../../support/available.ts';

/** The commit of each released version. What users stored with these must open in every later one. */
export const RELEASES = { '0.1.1': '4b4934e' };

export const hasHistory = () =>
  available(
    "the repository's history",
    Object.values(RELEASES).every((commit) => succeeds('git', '-C', ROOT, 'cat-file', '-e', commit)),
  );

/** Builds a released version from the repository's history, once, and gives the folder of its executables. */
export async function buildRelease(version) {
  const folder = join(CACHE, `release-${version}`);
  if (!existsSync(folder)) {
    mkdirSync(CACHE, { recursive: true });
    const cwd = mkdtempSync(`${folder}-`);
    await checkOut(version, cwd);
    await execa(process.execPath, ['scripts/build.ts', 'docker-app', 'cnab-run'], { cwd });
    renameSync(cwd, folder);
  }
  return join(folder, 'dist/bin');
}

/** Puts a released version's source in a folder, from which its commands can run. */
export async function checkOut(version, cwd) {
  await execa('git', ['archive', RELEASES[version]], { cwd: ROOT }).pipe('tar', ['-x'], { cwd });
  symlinkSync(join(ROOT, 'node_modules'), join(cwd, 'node_modules'));
}
