// Writes the parts of the manual that come from the source.
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { runMain } from '../src/base/report.ts';
import { commandReference } from './manual/command-reference.ts';
import { ROOT } from './project.ts';

runMain(async () => writeFile(join(ROOT, 'docs/commands.md'), await commandReference()));
