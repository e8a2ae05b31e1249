// Usage: node scripts/build.ts [EXECUTABLE...]
import { runMain } from '../src/base/report.ts';
import { buildExecutable } from './build/executable.ts';
import { chosen, EXECUTABLES } from './project.ts';

runMain(async () => {
  // One at a time: pkg changes the process's working directory.
  for (const name of chosen([...EXECUTABLES.keys()])) await buildExecutable(name);
});
