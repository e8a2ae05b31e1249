import assert from 'node:assert/strict';
import { waitUntil } from '../../src/base/retry.ts';
import {
  application,
  expectServices,
  fromNpm,
  lines,
  listing,
  NO_LOOKUPS,
  newName,
  STOWAGE,
  servicesOf,
} from './fixtures.ts';
import { race, run, runWithMemory } from './measure.ts';
import { addGrowth, addRatio } from './report.ts';

/** Swarm accepts a service even when its network has no address left for it. */
async function expectAddresses(stack) {
  const ids = servicesOf(stack);
  const format = '{{range .Endpoint.VirtualIPs}}{{.Addr}}{{end}}';
  const allHaveOne = async () =>
    lines('docker', 'service', 'inspect', '--format', format, ...ids).length === ids.length;
  assert.ok(await waitUntil(allHaveOne, 15_000), `services of ${stack} have no address`);
}

/** A turn that installs, asks for the status, and removes it all again. */
const lifeOf = (services, commandsFor) => async () => {
  const name = newName();
  const commands = commandsFor(name);
  const installed = runWithMemory(...commands.install);
  expectServices(name, services);
  await expectAddresses(name);
  const status = listing(run(...commands.status), services);
  run(...commands.remove);
  return { ...installed, status };
};

async function withStowage(services, { tool = STOWAGE, flags = [] } = {}) {
  const { path } = await application(services);
  return lifeOf(services, (name) => ({
    install: [...tool, 'install', path, '--name', name, '--driver', 'local', ...flags],
    status: [...tool, 'status', name],
    remove: [...STOWAGE, 'uninstall', name],
  }));
}

async function withStack(services) {
  const file = (await application(services)).composeWith('hello');
  return lifeOf(services, (name) => ({
    install: ['docker', 'stack', 'deploy', '--compose-file', file, name],
    status: ['docker', 'stack', 'services', name],
    remove: ['docker', 'stack', 'rm', name],
  }));
}

export async function swarm() {
  const one = await race({
    ours: await withStowage(1),
    npm: await withStowage(1, { tool: await fromNpm() }),
    stack: await withStack(1),
  });
  addRatio('Swarm `install`, 1', one.ours.ms, ['`stack deploy`', one.stack.ms], 3);
  addRatio('npm `install`, 1', one.npm.ms, ['`stack deploy`', one.stack.ms], 3);
  addRatio('Swarm `status`, 1', one.ours.status, ['`stack services`', one.stack.status], 4);
  addRatio('npm `status`, 1', one.npm.status, ['`stack services`', one.stack.status], 4);
  const { ours, unpinned, stack } = await race({
    ours: await withStowage(50),
    unpinned: await withStowage(50, { flags: NO_LOOKUPS }),
    stack: await withStack(50),
  });
  addRatio('Swarm `install`, 50', ours.ms, ['`stack deploy`', stack.ms], 0.6);
  addRatio('The same, no look-ups', unpinned.ms, ['`stack deploy`', stack.ms]);
  const { large } = await race({ large: await withStowage(500) }, { share: 0.2 });
  addGrowth('Swarm `install`, 500', large, ['50', ours]);
}
