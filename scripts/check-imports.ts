// Usage: node scripts/check-imports.ts [PROJECT FOLDER]
import { resolve } from 'node:path';
import { throwProblems } from '../src/base/errors.ts';
import { runMain } from '../src/base/report.ts';
import { readImports } from './imports/graph.ts';
import { importProblems } from './imports/rules.ts';
import { ROOT } from './project.ts';

runMain(async () => throwProblems(importProblems(await readImports(resolve(process.argv[2] ?? ROOT)))));
