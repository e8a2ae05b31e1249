import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { parse, stringify } from 'yaml';
import { openHost } from '../../src/actions/host.ts';
import { findCluster } from '../../src/actions/inputs/cluster.ts';
import { openRuntime } from '../../src/index.ts';
import { scratch } from '../support/files.ts';

afterEach(() => vi.unstubAllEnvs());

const COMPOSE = 'services: { web: { image: web, environment: { A: "${a:-}", B: "${b:-}", C: "${c:-}" } } }\n';
const setOf = (sources) =>
  stringify({ parameters: Object.entries(sources).map(([name, source]) => ({ name, source })) });

test('relative paths in arguments and options start from cwd', async () => {
  const cwd = scratch({
    'project/compose.yaml': COMPOSE,
    'values.yml': 'a: from a file',
    'set.yml': setOf({ b: { path: 'b.txt' }, c: { command: 'cat b.txt' } }),
    'b.txt': 'from a set',
    'more.yml': 'services: { web: { hostname: merged } }',
  });
  const runtime = openRuntime({ cwd, config: 'docker' });
  await runtime.init('shop', { composeFile: 'project/compose.yaml', maintainers: [] });
  const options = { parameterFiles: ['values.yml'], parameterSets: ['set.yml'], composeFiles: ['more.yml'] };
  expect(parse(await runtime.render('shop', options)).services.web).toMatchObject({
    hostname: 'merged',
    environment: { A: 'from a file', B: 'from a set', C: 'from a set' },
  });

  await runtime.merge(undefined, { output: 'one.dockerapp' });
  await runtime.split('one', { output: 'two.dockerapp' });
  await runtime.helm('two');
  await runtime.store.use('local');
  const written = ['two.dockerapp/metadata.yml', 'shop.chart/Chart.yaml', 'docker/app/store.json'];
  expect(written.filter((path) => !existsSync(join(cwd, path)))).toEqual([]);
  expect(readFileSync(join(cwd, 'one.dockerapp'), 'utf8')).toContain('name: shop');
});

test("env takes the place of the process's environment, which each call otherwise reads anew", async () => {
  const cwd = scratch({
    'shop.dockerapp': `name: shop\nversion: 1.0.0\n---\n${COMPOSE}---\na: none\n`,
    'set.yml': setOf({ a: { env: 'COLOUR' } }),
  });
  const [own, given] = [undefined, { COLOUR: 'given' }].map((env) => openRuntime({ cwd, config: 'docker', env }));
  vi.stubEnv('COLOUR', 'set later');
  const colourIn = async (runtime) =>
    parse(await runtime.render('shop', { parameterSets: ['set.yml'] })).services.web.environment.A;
  expect([await colourIn(own), await colourIn(given)]).toEqual(['set later', 'given']);
});

test('env chooses the engine, the store and the cluster', () => {
  const cwd = scratch({
    kube: stringify({
      'current-context': 'own',
      clusters: [{ name: 'own', cluster: { server: 'https://cluster.test' } }],
      contexts: [{ name: 'own', context: { cluster: 'own' } }],
    }),
  });
  vi.stubEnv('DOCKER_HOST', 'tcp://process.test:2375').stubEnv('KUBECONFIG', '/nowhere');
  const env = { HOME: cwd, DOCKER_HOST: 'tcp://given.test:2375', STOWAGE_STORE: 'cluster', KUBECONFIG: 'kube' };
  const host = openHost({ cwd, env, reporter: { debug() {} } });
  expect([host.configFolder, host.target.endpoint.host]).toEqual([join(cwd, '.docker'), env.DOCKER_HOST]);
  expect(host.clusterStore).toBeDefined();
  expect(findCluster(host, {}).cluster.entry.server).toBe('https://cluster.test');
});
