import { execa } from 'execa';
import { runMain } from '../src/base/report.ts';
import { withTerminal } from './demo/terminal.ts';
import { tourOnSwarm, tourWithoutEngine } from './demo/tour.ts';
import { directly, interruption, type Reach, withRig } from './rig.ts';

/** On several nodes the demo's image would need a registry. */
async function isSwarmOfOne(): Promise<boolean> {
  const format = '{{.Swarm.Nodes}}';
  const { stdout } = await execa('docker', ['info', '--format', format], { reject: false, timeout: 30_000 });
  return stdout === '1';
}

runMain(async () => {
  const interrupted = interruption();
  const tour = (reach: Reach | undefined) =>
    withTerminal(reach ?? directly, interrupted, reach ? tourOnSwarm : tourWithoutEngine);

  if (await isSwarmOfOne()) {
    console.log('Your Docker engine is a swarm of one node, so the demo runs on it.');
    return tour(directly);
  }
  console.log('Found no Docker engine that is a swarm of one node, so the demo runs on the rig.');
  return withRig(tour, { quick: true });
});
