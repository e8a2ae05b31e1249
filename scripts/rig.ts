import { join } from 'node:path';
import { execa } from 'execa';
import { StowageError } from '../src/base/errors.ts';
import { ROOT } from './project.ts';

const RIG = join(ROOT, 'test/rig/rig');

/** Turns a command into one that runs where the engine is. */
export type Reach = (...command: [string, ...string[]]) => [string, string[]];

export const directly: Reach = (file, ...args) => [file, args];
const throughRig: Reach = (...command) => [RIG, ['exec', ...command]];

/** Aborts on Ctrl-C or `kill`, which then no longer end the process before it has cleaned up. */
export function interruption(): AbortSignal {
  const controller = new AbortController();
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
    process.on(signal, () => controller.abort(new StowageError('interrupted')));
  }
  return controller.signal;
}

/**
 * Lends the rig, or `undefined` where it cannot run. A rig that was started for this is stopped afterwards;
 * one that was found is left running. A `quick` one has Debian's engine, which needs no compiling.
 */
export async function withRig(
  use: (reach: Reach | undefined) => Promise<void>,
  { kubernetes = false, quick = false } = {},
): Promise<void> {
  if (process.env.RIG_REGISTRY) return use(directly);
  const starts = async (...flags: string[]) => {
    const { failed } = await execa(RIG, ['up', ...flags], { stdio: 'inherit', reject: false });
    if (failed && process.env.CI === 'true') throw new StowageError('the rig cannot run here, and CI may skip nothing');
    return !failed;
  };

  const wasRunning = !(await execa(RIG, ['exec', 'true'], { reject: false })).failed;
  if (!wasRunning) console.log('Starting the rig, a private Docker engine in Swarm mode (see test/rig/README.md).');
  const hasCluster = kubernetes && (await starts('--kubernetes'));
  if (kubernetes && !hasCluster) console.log("The rig's Kubernetes did not start.");
  if (!hasCluster && !(await starts(...(quick && !wasRunning ? ['--engine', '28'] : [])))) return use(undefined);
  try {
    await use(throughRig);
  } finally {
    if (!wasRunning) await execa(RIG, ['down'], { stdio: 'inherit' });
  }
}
