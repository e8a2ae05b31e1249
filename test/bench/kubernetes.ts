import assert from 'node:assert/strict';
import { join } from 'node:path';
import { waitUntil } from '../../src/base/retry.ts';
import { application, listing, NO_LOOKUPS, newFolder, newName, newNamespace, STOWAGE } from './fixtures.ts';
import { race, run, runIn, runWithMemory } from './measure.ts';
import { addGrowth, addRatio } from './report.ts';

/** Stowage's commands for a package, in a namespace of their own. */
export function stowageIn({ path }) {
  const namespace = newNamespace();
  return {
    namespace,
    install: (name) => [
      ...STOWAGE,
      'install',
      path,
      '--name',
      name,
      '--driver',
      'local',
      '-o',
      'kubernetes',
      '-n',
      namespace,
    ],
    command: (verb, name) => [...STOWAGE, verb, name],
    upgrade: (name, greeting) => [...STOWAGE, 'upgrade', name, '--set', `greeting=${greeting}`],
  };
}

/** The same for Helm, with the chart that Stowage writes for the package. */
export function helmIn(app) {
  const [namespace, folder] = [newNamespace(), newFolder()];
  runIn(folder, ...STOWAGE, 'helm', app.path);
  const chart = join(folder, `${app.name}.chart`);
  const command = (verb, name) => ['helm', '--namespace', namespace, verb, name];
  return {
    namespace,
    install: (name) => [...command('install', name), chart],
    command,
    upgrade: (name, greeting) => [...command('upgrade', name), chart, '--set', `greeting=${greeting}`],
  };
}

export const deploymentsIn = (namespace) =>
  JSON.parse(run('kubectl', 'get', 'deployments', '--namespace', namespace, '--output', 'json').stdout).items;

/**
 * Asks the cluster, not the tool, whether it has this many services with this greeting. It waits for the controllers,
 * so that their work does not slow the next measurement.
 */
export async function expectDeployments(namespace, services, greeting) {
  let all = [];
  const areSeen = async () => {
    all = deploymentsIn(namespace);
    return all.every(({ metadata, status }) => status.observedGeneration === metadata.generation);
  };
  assert.ok(await waitUntil(areSeen, 120_000), `the controllers have not caught up in ${namespace}`);
  const greetings = all.map(({ spec }) => spec.template.spec.containers[0].env.find(({ name }) => name === 'GREETING'));
  assert.deepEqual(greetings, Array(services).fill({ name: 'GREETING', value: greeting }));
}

async function install(tool, name, services, flags = []) {
  const result = runWithMemory(...tool.install(name), ...flags);
  await expectDeployments(tool.namespace, services, 'hello');
  return result;
}

const lifeWith = (tool, services) => async () => {
  const name = newName();
  const { ms, mb } = await install(tool, name, services);
  const upgrade = run(...tool.upgrade(name, 'again')).ms;
  await expectDeployments(tool.namespace, services, 'again');
  const status = listing(run(...tool.command('status', name)), services);
  const rollback = run(...tool.command('rollback', name)).ms;
  await expectDeployments(tool.namespace, services, 'hello');
  run(...tool.command('uninstall', name));
  await expectDeployments(tool.namespace, 0);
  return { install: ms, upgrade, status, rollback, mb };
};

const installWith = (tool, services, flags) => async () => {
  const name = newName();
  const result = await install(tool, name, services, flags);
  run(...tool.command('uninstall', name));
  return result;
};

async function againstHelm(app, services, target, { more, share }) {
  const turns = { ours: lifeWith(stowageIn(app), services), helm: lifeWith(helmIn(app), services), ...more };
  const times = await race(turns, { share });
  for (const verb of ['upgrade', 'status', 'rollback', 'install'])
    addRatio(`Kubernetes \`${verb}\`, ${services}`, times.ours[verb], ['Helm', times.helm[verb]], target);
  return times;
}

export async function kubernetes() {
  const bareNode = () => run(process.execPath, '--eval', '');
  const one = await againstHelm(await application(1), 1, 1.5, { more: { bareNode } });
  addRatio('Node, doing nothing', one.bareNode.ms, ['`helm status`', one.helm.status]);

  const app = await application(50);
  const more = { unpinned: installWith(stowageIn(app), 50, NO_LOOKUPS) };
  const { ours, helm, unpinned } = await againstHelm(app, 50, 0.7, { more, share: 0.6 });
  addRatio('The same, no look-ups', unpinned.ms, ['Helm', helm.install]);

  const { large } = await race({ large: installWith(stowageIn(await application(500)), 500) }, { share: 0.2 });
  addGrowth('Kubernetes `install`, 500', large, ['50', { ms: ours.install, mb: ours.mb }]);
}
