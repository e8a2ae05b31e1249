import { copyFile, mkdir } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { BASE_IMAGES } from '../../src/clients/base-images/kinds.ts';
import { buildExecutable } from '../build/executable.ts';
import { EXECUTABLES } from '../project.ts';
import { writeScripts } from './scripts.ts';

/** Fills a folder with a standalone installation. The scripts make the base images for engines of another platform. */
export async function writePrograms(folder: string, platform: string): Promise<void> {
  await mkdir(folder, { recursive: true });
  for (const name of EXECUTABLES.keys()) {
    const executable = await buildExecutable(name, platform);
    await copyFile(executable, join(folder, basename(executable)));
  }
  await writeScripts(
    folder,
    BASE_IMAGES.map(({ executable }) => executable),
  );
}
