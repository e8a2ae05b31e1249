import assert from 'node:assert/strict';
import { SETTLE_MS } from '../../invocation/health.ts';
import { waitUntil } from '../../src/base/retry.ts';
import { application, expectServices, lines, newName, STOWAGE } from './fixtures.ts';
import { deploymentsIn, expectDeployments, helmIn, stowageIn } from './kubernetes.ts';
import { race, run } from './measure.ts';
import { addRatio } from './report.ts';

const SERVICES = 10;
const FEWER_ROUNDS = { share: 0.6 };

async function expectRunning(stack, greeting) {
  expectServices(stack, SERVICES, greeting);
  const counts = () => lines('docker', 'stack', 'services', '--format', '{{.Replicas}}', stack);
  assert.ok(await waitUntil(async () => counts().every((count) => count === '1/1'), 120_000), `${stack} is not up`);
}

/** `docker stack deploy` also watches its tasks for five seconds, so whole times are compared. */
async function onSwarm({ path, composeWith }) {
  const [mine, theirs] = [newName(), newName()];
  const deploy = (greeting) => ['docker', 'stack', 'deploy', '--compose-file', composeWith(greeting), theirs];
  run(...deploy('hello'));
  run(...STOWAGE, 'install', path, '--name', mine, '--driver', 'local', '--wait');
  await expectRunning(theirs, 'hello');
  const upgrading = (name, commandFor) => async () => {
    const greeting = newName();
    const result = run(...commandFor(greeting));
    await expectRunning(name, greeting);
    return result;
  };
  const turns = {
    ours: upgrading(mine, (greeting) => [...STOWAGE, 'upgrade', mine, '--set', `greeting=${greeting}`, '--wait']),
    stack: upgrading(theirs, (greeting) => [...deploy(greeting), '--detach=false']),
  };
  const { ours, stack } = await race(turns, FEWER_ROUNDS);
  addRatio(`Swarm \`upgrade --wait\`, ${SERVICES}`, ours.ms, ['`stack deploy`', stack.ms], 1);
  run('docker', 'stack', 'rm', theirs);
  run(...STOWAGE, 'uninstall', mine);
}

async function awaitPods(namespace, count) {
  const pods = () => lines('kubectl', 'get', 'pods', '--namespace', namespace, '--output', 'name');
  assert.ok(await waitUntil(async () => pods().length === count, 120_000), `old pods stay in ${namespace}`);
}

/** Helm returns as soon as the pods are ready, so the time for which Stowage watches them is taken off. */
async function onKubernetes(app) {
  const [name, stowage, helm] = [newName(), stowageIn(app), helmIn(app)];
  for (const tool of [stowage, helm]) run(...tool.install(name), '--wait');
  const upgrading = (tool) => async () => {
    const greeting = newName();
    const result = run(...tool.upgrade(name, greeting), '--wait');
    assert.ok(deploymentsIn(tool.namespace).every(({ status }) => status.updatedReplicas && status.readyReplicas));
    await expectDeployments(tool.namespace, SERVICES, greeting);
    await awaitPods(tool.namespace, SERVICES);
    return result;
  };
  const times = await race({ ours: upgrading(stowage), helm: upgrading(helm) }, FEWER_ROUNDS);
  addRatio(`Kubernetes \`upgrade --wait\`, ${SERVICES}`, times.ours.ms - SETTLE_MS, ['Helm', times.helm.ms], 1);
  for (const tool of [helm, stowage]) run(...tool.command('uninstall', name));
  await awaitPods(helm.namespace, 0);
}

export async function waiting() {
  const app = await application(SERVICES, { replicas: 1 });
  await onSwarm(app);
  await onKubernetes(app);
}
