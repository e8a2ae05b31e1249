import { cp, readdir, realpath } from 'node:fs/promises';
import { dirname, join, relative, sep } from 'node:path';
import { execa } from 'execa';
import { ROOT, withWorkFolder } from '../project.ts';

const tsc = (...args: string[]) =>
  execa(process.execPath, [join(ROOT, 'node_modules/typescript/bin/tsc'), ...args], { cwd: ROOT, lines: true });

/** These come from the user's own project. */
const AMBIENT = /node_modules\/(@types\/node|undici-types|typescript|@typescript)\//;
const PACKAGE = /^node_modules\/(@[^/]+\/)?[^/]+/;

/** Writes the declarations that the library's own lead to, other packages' too, so that it depends on none. */
export async function writeDeclarations(folder: string): Promise<void> {
  await withWorkFolder(async (all) => {
    await tsc('--project', 'tsconfig.library.json', '--outDir', all);
    const entry = join(all, 'src/index.d.ts');
    const { stdout } = await tsc('--ignoreConfig', '--listFilesOnly', '--module', 'nodenext', entry);
    // The compiler gives real paths, and node_modules may be a link.
    const owner = dirname(await realpath(join(ROOT, 'node_modules')));
    const packages = new Set<string>();
    for (const file of stdout) {
      const [own, other] = [relative(all, file), relative(owner, file).replaceAll(sep, '/')];
      if (!own.startsWith('..')) await cp(file, join(folder, own));
      const [home] = PACKAGE.exec(other) ?? [];
      if (!home || AMBIENT.test(other)) continue;
      await cp(file, join(folder, other));
      packages.add(home);
    }
    for (const home of packages) {
      const files = (await readdir(join(ROOT, home))).filter((name) => /^(package\.json$|licen[cs]e)/i.test(name));
      for (const name of files) await cp(join(ROOT, home, name), join(folder, home, name));
    }
  });
}
