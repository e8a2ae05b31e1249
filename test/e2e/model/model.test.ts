import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { beforeAll, describe, test } from 'vitest';
import { inKubernetes } from '../support/kubernetes.ts';
import { twoNodeRig } from '../support/private-rig.ts';
import { BUSYBOX } from './application.ts';
import { Sequence } from './sequence.ts';
import { openWorld } from './world.ts';

const SEEDS = (process.env.STOWAGE_MODEL_SEEDS ?? '1 2').split(' ').map(Number);
const STEPS = Number(process.env.STOWAGE_MODEL_STEPS ?? 6);

const CASES = SEEDS.flatMap((seed) => ['swarm', 'kubernetes'].map((target) => ({ seed, target }))).map(
  (each, index) => ({
    ...each,
    name: `${each.target}-${each.seed}`,
    ports: { web: 9000 + 2 * index, db: 9001 + 2 * index },
  }),
);

function seeded(seed) {
  const numbers = fc.sample(fc.noBias(fc.nat()), { seed, numRuns: 10 * STEPS });
  return { pick: (choices) => choices[numbers.pop() % choices.length] };
}

describe.skipIf(!inKubernetes())('what Stowage says is what answers, and no row is lost', () => {
  const rig = twoNodeRig();
  beforeAll(async () => {
    await rig.exec('docker', 'tag', 'rig/busybox:1', BUSYBOX);
    await rig.exec('docker', 'push', BUSYBOX);
  });

  test.concurrent.for(CASES)(
    'on $target, with seed $seed',
    { timeout: STEPS * 180_000 },
    async (where, { onTestFinished }) => {
      const folder = mkdtempSync(join(tmpdir(), 'stowage-model-'));
      onTestFinished(() => rmSync(folder, { recursive: true }));
      const sequence = new Sequence(openWorld(rig, { ...where, folder }), seeded(where.seed));
      await sequence.run(STEPS).catch((error) => {
        console.error(`${where.name} failed at step ${sequence.count}, after:\n${sequence.log.slice(-8).join('\n')}`);
        throw error;
      });
    },
  );
});
