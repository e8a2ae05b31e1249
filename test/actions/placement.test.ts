import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { stringify } from 'yaml';
import { readEnvironment } from '../../src/actions/environment.ts';
import { placeAgain, placeNew } from '../../src/actions/inputs/placement.ts';
import { asCustom } from '../../src/actions/store/notes.ts';
import { scratch } from '../support/files.ts';

afterEach(() => vi.unstubAllEnvs());

const [ORCHESTRATOR, NAMESPACE] = ['com.docker.app.orchestrator', 'com.docker.app.kubernetes-namespace'];
const bundle = { parameters: { [ORCHESTRATOR]: {}, [NAMESPACE]: {} }, credentials: { 'io.stowage.kubeconfig': {} } };
const authority = Buffer.from('-----BEGIN CERTIFICATE-----').toString('base64');

const kubeconfig = (current, servers) =>
  stringify({
    'current-context': current,
    clusters: Object.entries(servers).map(([name, server]) => ({
      name,
      cluster: { server, 'certificate-authority-data': authority },
    })),
    contexts: Object.keys(servers).map((name) => ({ name, context: { cluster: name, namespace: `${name}-ns` } })),
  });
const SERVERS = { prod: 'https://prod.test', local: 'https://127.0.0.1:4001' };

function user({ variable, context, setting, current = 'prod' } = {}) {
  const folder = scratch({
    kube: kubeconfig(current, SERVERS),
    'config.json': JSON.stringify({ stackOrchestrator: setting }),
  });
  vi.stubEnv('KUBECONFIG', join(folder, 'kube'));
  vi.stubEnv('DOCKER_STACK_ORCHESTRATOR', variable);
  const reporter = { warn: vi.fn(), debug() {} };
  const host = { ...readEnvironment({ config: folder }), target: { name: 'default', orchestrator: context }, reporter };
  const install = async (given = {}, choice = {}) => {
    const { values, kubernetes } = await placeNew(host, bundle, asGiven(given), choice);
    const parameters = Object.fromEntries([...values].map(([name, { value }]) => [name, value]));
    return { bundle, parameters, custom: asCustom({ cluster: kubernetes?.note }) };
  };
  return { host, install, file: join(folder, 'kube') };
}

const asGiven = (values) => new Map(Object.entries(values).map(([name, value]) => [name, { value, origin: '-n' }]));

test.each([
  [{}, {}, 'swarm'],
  [{ setting: 'kubernetes' }, {}, 'kubernetes'],
  [{ setting: 'kubernetes', context: 'swarm' }, {}, 'swarm'],
  [{ context: 'all' }, {}, 'swarm'],
  [{ context: 'swarm', variable: 'kubernetes' }, {}, 'kubernetes'],
  [{ variable: 'kubernetes' }, { [ORCHESTRATOR]: 'swarm' }, 'swarm'],
  [{}, { [NAMESPACE]: 'shop' }, 'kubernetes'],
])('with %o and %o the orchestrator is %s', async (settings, given, expected) => {
  expect((await user(settings).install(given)).parameters[ORCHESTRATOR]).toBe(expected);
});

test('choices that make no sense are refused', async () => {
  await expect(user({ variable: 'k8s' }).install()).rejects.toThrow('must be swarm or kubernetes, got "k8s"');
  await expect(user().install({ [ORCHESTRATOR]: 'swarm', [NAMESPACE]: 'a' })).rejects.toThrow('-n is for Kubernetes');
  await expect(user().install({ [NAMESPACE]: 'My_Shop' })).rejects.toThrow(
    'cannot be the name of a Kubernetes namespace',
  );
});

test('a later default or a new current context does not move an installation', async () => {
  const { host, install, file } = user({ variable: 'kubernetes' });
  const claim = await install();
  vi.stubEnv('DOCKER_STACK_ORCHESTRATOR', 'swarm');
  writeFileSync(file, kubeconfig('local', SERVERS));
  for (const choice of [{}, { kubeconfig: file }]) {
    const { values, kubernetes } = await placeAgain(host, claim, choice);
    expect([kubernetes.cluster.server, values.get(NAMESPACE).value]).toEqual([SERVERS.prod, 'prod-ns']);
  }
  const moved = { bundle, chosen: asGiven({ [NAMESPACE]: 'other' }) };
  await expect(placeAgain(host, claim, {}, moved)).rejects.toThrow('an upgrade cannot change');
});

test('another cluster under the same context name is used only when a flag says so', async () => {
  const { host, install, file } = user({ variable: 'kubernetes' });
  const claim = await install();
  writeFileSync(file, kubeconfig('prod', { prod: 'https://staging.test' }));
  await expect(placeAgain(host, claim, {})).rejects.toThrow('is on https://prod.test, but');
  expect((await placeAgain(host, claim, { kubeconfig: file })).kubernetes.cluster.server).toBe('https://staging.test');
  expect(host.reporter.warn).toHaveBeenCalledOnce();
});

test('a local cluster may come back on another port', async () => {
  const { host, install, file } = user({ variable: 'kubernetes', current: 'local' });
  const claim = await install();
  writeFileSync(file, kubeconfig('local', { local: 'https://127.0.0.1:4002' }));
  expect((await placeAgain(host, claim, {})).kubernetes.cluster.server).toBe('https://127.0.0.1:4002');
});
