// Usage: node scripts/library.ts [FOLDER]
// Writes what the npm package holds: the commands, the library and its declarations.
import { mkdir, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { runMain } from '../src/base/report.ts';
import * as library from '../src/index.ts';
import { bundle } from './build/bundle.ts';
import { EXECUTABLES, ROOT } from './project.ts';
import { writeDeclarations } from './ship/declarations.ts';
import { writeScripts } from './ship/scripts.ts';

runMain(async () => {
  const [given] = process.argv.slice(2);
  const folder = given ?? join(ROOT, 'dist/lib');
  if (!given) await rm(folder, { recursive: true, force: true });
  await mkdir(folder, { recursive: true });
  await writeScripts(folder, [...EXECUTABLES.keys()]);
  await writeFile(join(folder, 'library.cjs'), await bundle('src/index.ts'));
  const names = Object.keys(library).join(', ');
  await writeFile(
    join(folder, 'index.js'),
    `import library from './library.cjs';\nexport const { ${names} } = library;\n`,
  );
  await writeDeclarations(folder);
});
