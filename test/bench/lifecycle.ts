import assert from 'node:assert/strict';
import { join } from 'node:path';
import { application, DOCKER_APP, expectServices, IMAGE, newFolder, newName, STOWAGE } from './fixtures.ts';
import { race, run } from './measure.ts';
import { printRatio } from './report.ts';

/** Builds the invocation image once. Each turn then takes an installation of that bundle through its life. */
function lifeWith(tool, services) {
  const bundle = join(newFolder(), 'bundle.json');
  const config = newFolder();
  const app = (...args) => run(tool[0], '--config', config, ...tool.slice(1), ...args);
  app('bundle', application(services).path, '--output', bundle);
  return () => {
    const name = newName();
    const install = app('install', bundle, '--name', name).ms;
    expectServices(name, services);
    const upgrade = app('upgrade', name, '--set', 'greeting=again').ms;
    expectServices(name, services, 'again');
    const { ms: status, stdout } = app('status', name);
    assert.match(stdout, new RegExp(`web${services - 1}\\b`));
    const uninstall = app('uninstall', name).ms;
    expectServices(name, 0);
    return { install, upgrade, status, uninstall };
  };
}

export const lifecycle = (services) => async () => {
  const { ours, original, empty } = await race({
    ours: lifeWith(STOWAGE, services),
    original: DOCKER_APP && lifeWith(DOCKER_APP, services),
    empty: (!DOCKER_APP || services === 1) && (() => run('docker', 'run', '--rm', IMAGE, 'true')),
  });
  for (const [action, ms] of Object.entries(ours)) {
    const work = `${action}, ${services} service${services > 1 ? 's' : ''}`;
    if (original) printRatio(work, ms, ['Docker App', original[action]], 0.8);
    if (empty) printRatio(work, ms, ['empty docker run', empty.ms], 1.2);
  }
};
