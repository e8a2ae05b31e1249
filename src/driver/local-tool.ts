import { existsSync, realpathSync } from 'node:fs';
import { dirname, extname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { StowageError } from '../errors.ts';

export type CommandLine = readonly [program: string, ...operands: string[]];

/** The run tool of this very installation of Stowage. `PATH` is never searched, as it may lead to another version. */
export function findRunTool(): CommandLine {
  const script = scriptBesideSource();
  if (script) return [process.execPath, script];
  const folder = dirname(realpathSync(process.execPath));
  const executable = join(folder, process.platform === 'win32' ? 'cnab-run.exe' : 'cnab-run');
  if (existsSync(executable)) return [executable];
  throw new StowageError(`the local driver needs ${executable}, which is missing`, {
    hint: 'Copy cnab-run from the same release as docker-app into that folder.',
  });
}

/** A standalone executable has no source files, and its build leaves `import.meta.url` undefined. */
function scriptBesideSource(): string | undefined {
  const here: string | undefined = import.meta.url;
  if (!here) return undefined;
  const script = [`../../invocation/main${extname(here)}`, 'cnab-run.js'].map((path) =>
    fileURLToPath(new URL(path, here)),
  );
  return script.find((path) => existsSync(path));
}
