import { describe, expect, test } from 'vitest';
import { block } from '../../manual/blocks.ts';
import { inRig, stackObjects } from '../support/index.ts';
import { inKubernetes } from '../support/kubernetes.ts';
import { reader } from './reader.ts';

describe.skipIf(!inRig())('the manual', () => {
  test('gives a secret from a file, and then from a set', async () => {
    const files = {
      'compose.yaml': block('docs/credentials.md', 'services:'),
      'production.yaml': block('docs/credentials.md', 'source:'),
    };
    const { type, follow } = reader({ files });
    const secret = () => type('docker-app exec shop web -- cat /run/secrets/api-key');
    expect(await follow('docs/credentials.md', { install: secret, upgrade: secret })).toMatchObject({
      install: 'first-key',
      upgrade: 'second-key',
    });
    await type('grep -r first-key shop.dockerapp "$DOCKER_CONFIG" # fails');
  });

  test('previews an edit, deploys it and rolls it back', async () => {
    const { follow, replicas } = reader({ example: 'shop', ports: '2851' });
    expect(await follow('docs/upgrades.md', { upgrade: replicas, rollback: replicas })).toMatchObject({
      diff: expect.stringMatching(/replicas: 1 .* 2/),
      upgrade: '2\n',
      rollback: '1\n',
    });
  });

  // test/e2e/data-stays.test.ts starts afresh where the node is really gone.
  test('restarts a service with its data, and does not give up data that can be reached', async () => {
    const { type, follow } = reader({ example: 'shop', ports: '2852' });
    expect(await follow('docs/operating.md')).toMatchObject({
      logs: expect.stringMatching(/^db.*Ready to accept connections/m),
      restart: expect.stringContaining('_db: ready'),
      exec: 'OK\n1\n',
    });
    await follow('docs/data.md');
    expect(await type('docker-app exec shop db -- redis-cli get visits')).toBe('1\n');
  });

  test.skipIf(!inKubernetes())('writes a chart that Helm installs with a value', async () => {
    const { type, follow, removeNamespaceLater } = reader({ example: 'shop' });
    removeNamespaceLater();
    expect((await follow('docs/helm.md')).helm).toContain('STATUS: deployed');
    expect(await type("kubectl get deployment web -n shop -o 'jsonpath={.spec.replicas}'")).toBe('2');
  });

  test('has a first program for the library', async () => {
    const { name, save, type } = reader({ example: 'shop', ports: '2853' });
    save({ 'first.mjs': block('docs/library.md', 'import { openRuntime }') });
    expect(await type('node first.mjs')).toMatch(/verb: 'update'.*replicas.*\nReady\n$/s);
    expect(await type('docker-app history shop')).toMatch(/install.*\n.*upgrade.*\n.*rollback.*\n.*uninstall/);
    expect(await stackObjects(name, 'service')).toEqual([]);
  });

  test("builds and runs the interpolator's template", async () => {
    const files = {
      Dockerfile: block('docs/interpolator.md', 'COPY assets .'),
      'assets/docker-compose.yaml': block('docs/interpolator.md', 'services:'),
    };
    const { cat } = await reader({ files }).follow('docs/interpolator.md');
    expect(cat).toBe('services:\n  web:\n    build: web\n    ports:\n      - "80:3000"\n');
  });
});
