// Usage: node scripts/release.ts [PLATFORM...]
import { cp, mkdir, readdir, readFile, rename, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { execa } from 'execa';
import { create } from 'tar';
import { sha256 } from '../src/base/digest.ts';
import { StowageError } from '../src/base/errors.ts';
import { runMain } from '../src/base/report.ts';
import { VERSION } from '../src/base/version.ts';
import { NODE_PACKAGES } from './build/runtime.ts';
import { chosen, ROOT, withWorkFolder } from './project.ts';
import { writePrograms } from './ship/programs.ts';

const RELEASE = join(ROOT, 'dist/release');
const MANUAL = ['README.md', 'docs', 'examples', 'schemas'];

/** Packs the folder `name` in `cwd`, and gives the archive's name. */
async function pack(name: string, cwd: string, platform: string): Promise<string> {
  if (!platform.startsWith('win32')) {
    await create({ file: join(cwd, `${name}.tar.gz`), cwd, gzip: true, portable: true }, [name]);
    return `${name}.tar.gz`;
  }
  await execa('zip', ['-qrX', `${name}.zip`, name], { cwd }).catch((cause: unknown) => {
    throw new StowageError(`cannot write ${name}.zip`, { hint: 'It takes the zip command.', cause });
  });
  return `${name}.zip`;
}

// The injector adds listeners each time that it runs.
process.setMaxListeners(0);

runMain(async () => {
  const platforms = chosen([...NODE_PACKAGES.keys()]);
  await withWorkFolder(async (work) => {
    const finished = join(work, 'release');
    await mkdir(finished);
    for (const platform of platforms) {
      const name = `stowage-${VERSION}-${platform.replace('darwin', 'macos').replace('win32', 'windows')}`;
      await writePrograms(join(work, name), platform);
      for (const path of MANUAL) await cp(join(ROOT, path), join(work, name, path), { recursive: true });
      const archive = await pack(name, work, platform);
      await rename(join(work, archive), join(finished, archive));
      await rm(join(work, name), { recursive: true });
      console.log(`Packed ${archive}`);
    }
    const sums = [];
    for (const file of (await readdir(finished)).sort()) {
      sums.push(`${sha256(await readFile(join(finished, file)))}  ${file}\n`);
    }
    await writeFile(join(finished, 'SHA256SUMS'), sums.join(''));
    await rm(RELEASE, { recursive: true, force: true });
    await rename(finished, RELEASE);
  });
  console.log('The archives and SHA256SUMS are in dist/release.');
});
