import { application, expectServices, newName, STOWAGE } from './fixtures.ts';
import { race, run, runWithMemory } from './measure.ts';
import { printRatio } from './report.ts';

/** A turn that installs a package with no container, and removes it again. `inspect` sees it in between. */
export function localInstall(services, inspect = () => {}) {
  const { path } = application(services);
  return async () => {
    const name = newName();
    const result = runWithMemory(...STOWAGE, 'install', path, '--name', name, '--driver', 'local');
    expectServices(name, services);
    await inspect(name);
    run(...STOWAGE, 'uninstall', name);
    return result;
  };
}

export async function local() {
  const { compose } = application(50);
  const { ours, stack } = await race({
    ours: localInstall(50),
    stack() {
      const name = newName();
      const result = run('docker', 'stack', 'deploy', '--compose-file', compose, name);
      expectServices(name, 50);
      run('docker', 'stack', 'rm', name);
      return result;
    },
  });
  printRatio('install --driver local, 50 services', ours.ms, ['docker stack deploy', stack.ms], 2.5);
}
