import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { bundle } from '../build/bundle.ts';
import { EXECUTABLES } from '../project.ts';

/** Writes each of these programs as NAME.cjs, which needs Node and nothing else. */
export async function writeScripts(folder: string, names: readonly string[]): Promise<void> {
  for (const [name, entry] of EXECUTABLES) {
    if (!names.includes(name)) continue;
    // As in the executables, Node's remarks on the libraries inside are not for users.
    const script = `#!/usr/bin/env node\n"use strict";process.removeAllListeners("warning");${await bundle(entry)}`;
    await writeFile(join(folder, `${name}.cjs`), script, { mode: 0o755 });
  }
}
