// Usage: node scripts/test.ts [VITEST ARGUMENT...]
import { join } from 'node:path';
import { execa } from 'execa';
import { StowageError } from '../src/base/errors.ts';
import { runMain } from '../src/base/report.ts';
import { CACHE, ROOT } from './project.ts';
import { directly, interruption, type Reach, withRig } from './rig.ts';

const VITEST = ['node_modules/vitest/vitest.mjs', 'run', ...process.argv.slice(2)];

runMain(async () => {
  const cancelSignal = interruption();
  const test = async (rig: Reach | undefined) => {
    // Without the rig, no test may find the user's own engine instead.
    const env = rig ? {} : { DOCKER_HOST: `unix://${join(CACHE, 'no-engine')}`, DOCKER_CONTEXT: undefined };
    const succeeds = async (...script: string[]) => {
      const command = (rig ?? directly)(process.execPath, ...script);
      const { failed } = await execa(...command, { cwd: ROOT, env, stdio: 'inherit', reject: false, cancelSignal });
      cancelSignal.throwIfAborted();
      return !failed;
    };

    if (rig && !(await succeeds('scripts/images.ts'))) throw new StowageError('the base images did not build');
    const passed = await succeeds(...VITEST);
    if (!rig) console.log('Left out: the images and all tests that need an engine, as the rig cannot run here.');
    if (!passed) throw new StowageError('the tests failed');
  };
  await withRig(test, { kubernetes: true });
});
