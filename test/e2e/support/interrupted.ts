import { readdirSync } from 'node:fs';
import { execa } from 'execa';
import { onTestFinished } from 'vitest';
import { INSTALLATION_LABEL } from '../../../src/actions/drivers/container.ts';
import { docker, dockerLines } from './engine.ts';
import { executable } from './run.ts';

/** Starts a command of `app`, under `wrapper` if there is one, and gives the process. */
export function start(app, args, { wrapper = [], env = {} } = {}) {
  const [file, ...rest] = [...wrapper, executable('docker-app'), ...args];
  const child = execa(file, rest, {
    cwd: app.cwd,
    env: { DOCKER_CONFIG: app.config, ...env },
    stdin: 'ignore',
    reject: false,
    forceKillAfterDelay: false,
  });
  onTestFinished(() => void child.kill('SIGKILL'));
  return child;
}

/** The IDs of an installation's installers, in any state unless one is given. */
export const installers = (name, state) =>
  dockerLines(
    'ps',
    '-aq',
    '--filter',
    `label=${INSTALLATION_LABEL}=${name}`,
    ...(state ? ['--filter', `status=${state}`] : []),
  );

export async function removeInstallers(name) {
  for (const id of await installers(name)) await docker('rm', '--force', id);
}

export const lastAction = async (app, name, options = {}) =>
  JSON.parse(await app.ok('list', '--all', '--format', 'json', options)).find((row) => row.name === name);

/** Temporary files among the records. */
export const leftovers = (app, types = 'claims|results') =>
  readdirSync(app.config, { recursive: true }).filter((path) => new RegExp(`/(${types})/.*\\.tmp$`).test(path));
