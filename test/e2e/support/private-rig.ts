import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { execa } from 'execa';
import { beforeAll } from 'vitest';
import { ROOT } from '../../../scripts/project.ts';
import { executable, run, userOf } from './run.ts';

const RIG = join(ROOT, 'test/rig/rig');

/**
 * A rig inside the rig, for a test that needs other nodes, another engine, or an engine to itself.
 * `flags` are those of `rig up`. Only commands that run through it reach its engine, cluster and ports.
 */
export async function startPrivateRig(...flags) {
  const RIG_DIR = mkdtempSync(join(tmpdir(), 'stowage-rig-'));
  const rig = (args) => execa(RIG, args, { stdin: 'ignore', env: { RIG_DIR } });
  await rig(['up', ...flags]);
  const inside = (program) => (args, options) =>
    run(RIG, ['exec', program, ...args], { ...options, env: { ...options.env, RIG_DIR } });
  return {
    /** Gives the command's stdout without the last line end. Throws unless it succeeds. */
    exec: async (...command) => (await rig(['exec', ...command])).stdout,
    /** `inside(program)(args, options)` is `run` in this rig. */
    inside,
    dockerApp: (files = {}) => userOf('docker-app', files, inside(executable('docker-app'))),
    async stop() {
      await rig(['down']);
      rmSync(RIG_DIR, { recursive: true });
    },
  };
}

/** A private rig with two nodes of each target, which is up for the tests of the suite that calls this. */
export function twoNodeRig() {
  const rig = {};
  beforeAll(async () => {
    Object.assign(rig, await startPrivateRig('--kubernetes', '--nodes', '2'));
    return rig.stop;
  }, 300_000);
  return rig;
}
