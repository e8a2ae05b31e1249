import { join } from 'node:path';
import { application, DOCKER_APP, expectServices, listing, newFolder, newName, STOWAGE } from './fixtures.ts';
import { race, run } from './measure.ts';
import { addRatio } from './report.ts';
import { BASE_IMAGE } from './service-images.ts';

/** Builds the invocation image once. Each turn then takes an installation of that bundle through its life. */
async function lifeWith(tool, services) {
  const bundle = join(newFolder(), 'bundle.json');
  const config = newFolder();
  const app = (...args) => run(tool[0], '--config', config, ...tool.slice(1), ...args);
  app('bundle', (await application(services)).path, '--output', bundle);
  return () => {
    const name = newName();
    const install = app('install', bundle, '--name', name).ms;
    expectServices(name, services);
    const upgrade = app('upgrade', name, '--set', 'greeting=again').ms;
    expectServices(name, services, 'again');
    const status = listing(app('status', name), services);
    const uninstall = app('uninstall', name).ms;
    expectServices(name, 0);
    return { ms: (install + upgrade + status + uninstall) / 4 };
  };
}

/** Our installer gets no network on a local engine, so this gets none either. */
const emptyRun = () => run('docker', 'run', '--rm', '--network', 'none', BASE_IMAGE, 'true');

export async function container() {
  for (const services of [1, 50]) {
    const { ours, original, empty } = await race({
      ours: await lifeWith(STOWAGE, services),
      original: DOCKER_APP && (await lifeWith(DOCKER_APP, services)),
      empty: services === 1 && emptyRun,
    });
    addRatio(`Container action, ${services}`, ours.ms, ['Docker App', original?.ms], 0.77);
    if (empty) addRatio(`Container action, ${services}`, ours.ms, ['empty `run`', empty.ms], 1.2);
  }
}
