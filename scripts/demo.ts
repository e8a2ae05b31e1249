import { execa } from 'execa';
import { runMain } from '../src/base/report.ts';
import { withTerminal } from './demo/terminal.ts';
import { tourOnSwarm, tourWithoutEngine } from './demo/tour.ts';
import { directly, interruption, type Reach, withRig } from './rig.ts';

async function isSwarmManager(): Promise<boolean> {
  const format = '{{.Swarm.ControlAvailable}}';
  const { stdout } = await execa('docker', ['info', '--format', format], { reject: false, timeout: 30_000 });
  return stdout === 'true';
}

runMain(async () => {
  const interrupted = interruption();
  const tour = (reach: Reach | undefined) =>
    withTerminal(reach ?? directly, interrupted, reach ? tourOnSwarm : tourWithoutEngine);

  if (await isSwarmManager()) {
    console.log('Your Docker engine is a Swarm manager, so the demo runs on it.');
    return tour(directly);
  }
  console.log('Found no Docker engine that is a Swarm manager, so the demo runs on the rig.');
  return withRig(tour, { quick: true });
});
