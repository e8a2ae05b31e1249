import { join } from 'node:path';
import { execa } from 'execa';
import { StowageError } from '../src/base/errors.ts';
import { runMain } from '../src/base/report.ts';
import { ROOT } from './project.ts';
import { interruption, withRig } from './rig.ts';

runMain(() => {
  const cancelSignal = interruption();
  const rows = [...process.argv.slice(2), ...(process.env.ROWS?.match(/[^\s,]+/g) ?? [])];
  return withRig(
    async (reach) => {
      if (!reach) throw new StowageError('the benchmark needs the rig', { hint: 'See test/rig/README.md.' });
      for (const step of [[join(ROOT, 'scripts/images.ts')], [join(ROOT, 'test/bench/main.ts'), ...rows]]) {
        const { failed } = await execa(...reach(process.execPath, ...step), {
          stdio: 'inherit',
          reject: false,
          cancelSignal,
          forceKillAfterDelay: false,
        });
        if (failed) throw new StowageError('the benchmark did not finish');
      }
    },
    { kubernetes: true },
  );
});
