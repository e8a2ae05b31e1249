import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { connect } from '../../src/clients/docker/engine.ts';
import { scratch, writeFiles } from '../support/files.ts';
import {
  BUSYBOX,
  disposableName,
  docker,
  dockerApp,
  inRig,
  inspect,
  removeStack,
  stackObjects,
} from './support/index.ts';
import { idle, plain, testStack } from './support/swarm.ts';

const EVERY_KEY = readFileSync(join(import.meta.dirname, 'fixtures/every-stack-key.yml'), 'utf8');
const FILES = { 'site.conf': 'listen 80\n', 'token.txt': 'hunter2', 'process.env': 'FILED=1\nBOTH=from the file\n' };

/** The Compose text with every key, and all that it needs from outside. */
async function prepare() {
  const outside = disposableName('outside');
  const name = disposableName('fidelity');
  const label = `--label=com.docker.stack.namespace=${outside}`;
  const file = join(scratch({ data: 'outside' }), 'data');
  await docker('network', 'create', label, '--driver=overlay', outside);
  await docker('volume', 'create', label, outside);
  await docker('config', 'create', label, outside, file);
  await docker('secret', 'create', label, outside, file);
  const image = `${process.env.RIG_REGISTRY}/${name}`;
  await docker('tag', BUSYBOX, image);
  await docker('push', image);
  await docker('image', 'rm', image);

  const firstPort = 20_000 + (Number.parseInt(name.slice(-3), 16) % 1000) * 5;
  const compose = EVERY_KEY.replaceAll('STACK', name)
    .replaceAll('OUTSIDE', outside)
    .replaceAll('REGISTRY', process.env.RIG_REGISTRY)
    .replace(/PORT(\d)/g, (_, offset) => firstPort + Number(offset));
  const deployWithDocker = () =>
    docker('stack', 'deploy', '-c', join(scratch({ ...FILES, 'compose.yml': compose }), 'compose.yml'), name);
  return { name, compose, deployWithDocker };
}

const isKeptOnNode = (key, value) => key === 'Constraints' && /^node\.id == \w+$/.test(value.join());

/** The specs as the engine holds them. IDs become names, and our own labels, name suffixes and node constraints are taken out. */
async function heldSpecs(stack) {
  const { client } = await connect({ host: process.env.DOCKER_HOST });
  const filters = JSON.stringify({ label: [`com.docker.stack.namespace=${stack}`] });
  const [services, networks, configs, secrets] = await Promise.all([
    client.listServices({ filters }),
    client.listNetworks({ filters }),
    client.listConfigs({ filters }),
    client.listSecrets({ filters }),
  ]);
  const byName = (specs) => Object.fromEntries(specs.map((spec) => [spec.Name, spec]));
  const networkSpecs = networks.map(({ Id, Created, Options, IPAM, ...rest }) => ({
    ...rest,
    // Swarm numbers networks, and picks a subnet unless the file does.
    Options: { ...Options, 'com.docker.network.driver.overlay.vxlanid_list': undefined },
    IPAM: { ...IPAM, Config: IPAM.Config.filter(({ Subnet }) => EVERY_KEY.includes(Subnet)) },
  }));
  const specsOf = (objects) => byName(objects.map(({ Spec }) => Spec));
  let text = JSON.stringify(
    {
      services: specsOf(services),
      networks: byName(networkSpecs),
      configs: specsOf(configs),
      secrets: specsOf(secrets),
    },
    (key, value) => (key.startsWith('io.stowage.') || isKeptOnNode(key, value) ? undefined : value),
  );
  for (const { Id, Name } of networks) text = text.replaceAll(Id, Name);
  for (const { ID, Spec } of [...configs, ...secrets]) {
    text = text.replaceAll(ID, Spec.Name).replaceAll(Spec.Name, Spec.Labels['io.stowage.name'] ?? Spec.Name);
  }
  return JSON.parse(text);
}

describe.skipIf(!inRig())('against docker stack deploy', () => {
  test('the engine holds the same specs', async () => {
    const { name, compose, deployWithDocker } = await prepare();
    await deployWithDocker();
    const expected = await heldSpecs(name);
    expect(Object.values(expected).map((specs) => Object.keys(specs).length)).toEqual([9, 3, 4, 3]);
    await removeStack(name);

    const files = { ...FILES, 'docker-compose.yml': compose, 'metadata.yml': `name: ${name}\nversion: 0.1.0\n` };
    const app = dockerApp();
    writeFiles(join(app.cwd, `${name}.dockerapp`), { ...files, 'parameters.yml': '' });
    await app.ok('install');
    expect(await heldSpecs(name)).toEqual(expected);
    expect(await app.ok('upgrade', name)).toContain('Nothing changed');
  });

  test('oom_score_adj, which that command accepts and then drops, takes effect or gets a warning', async () => {
    const stack = await testStack();
    const { warnings } = await stack.deploy({ services: { web: idle({ oom_score_adj: 700 }) } });
    if (Number.parseInt(await docker('version', '--format', '{{.Server.Version}}'), 10) >= 27) {
      expect([warnings, await stack.exec('web', 'cat', '/proc/1/oom_score_adj')]).toEqual([[], '700']);
    } else expect(warnings).toEqual([expect.stringContaining('It needs Docker 27')]);
  });

  test('its stack is taken over with no restart, upgraded and removed', async () => {
    const { name, compose, deployWithDocker } = await prepare();
    await deployWithDocker();
    const stack = await testStack(name);
    const { 'token.txt': token, ...files } = FILES;
    const before = await heldSpecs(name);
    const plan = await stack.plan(compose, { files });
    expect(
      plan.changes().filter(({ verb, effect }) => verb !== 'update' || /^(restarts its|runs)/.test(effect)),
    ).toEqual([]);
    await stack.swarm.apply(plan);
    expect(await heldSpecs(name)).toEqual(before);

    // Nobody can tell what a secret holds, so a value that is given makes a new version.
    const { lines } = await stack.deploy(compose, { files, secrets: { token } });
    expect(plain(stack, lines)).toEqual([
      'Creating secret x_token-DIGEST',
      'Updating service x_stored (id: ID)',
      'Removing secret x_token',
    ]);
    const { Secrets } = (await inspect('service', `${name}_stored`)).Spec.TaskTemplate.ContainerSpec;
    expect(Secrets.find(({ File }) => File.Name === 'token').SecretName).toMatch(/_token-\w{12}$/);

    await stack.remove();
    for (const kind of ['service', 'network', 'config', 'secret']) expect(await stackObjects(name, kind)).toEqual([]);
  });
});
