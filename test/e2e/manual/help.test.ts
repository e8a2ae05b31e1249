import { once } from 'node:events';
import { createServer } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { VERSION } from '../../../src/base/version.ts';
import { guide as appGuide } from '../../../src/cli/app/guide.ts';
import { guide as templateGuide } from '../../../src/cli/template/guide.ts';
import { baseImage, inRig, stackObjects } from '../support/index.ts';
import { inKubernetes } from '../support/kubernetes.ts';
import { reader } from './reader.ts';

/** `run(start)` types the one example that starts so. `left` has those that were not run. */
function examplesOf(tool, guide, defaultType) {
  const left = new Set(Object.values(guide).flat());
  function run(start, type = defaultType) {
    const found = [...left].filter((example) => example.startsWith(start));
    expect(found, start).toHaveLength(1);
    left.delete(found[0]);
    return type(`${tool} ${found[0]}`);
  }
  return { run, left };
}

test.skipIf(!inKubernetes())("every example in docker-app's help works", { timeout: 400_000 }, async () => {
  const shop = reader({ example: 'shop', ports: '2858' });
  const { name, type, replicas } = shop;
  const { run, left } = examplesOf('docker-app', appGuide, type);
  shop.removeNamespaceLater();

  expect(await run('version')).toContain(VERSION);
  expect(await run('completion')).toMatch(/^complete .*docker-app/m);
  expect(await run('init')).toContain(`Created "${name}.dockerapp"`);
  expect(await run('validate')).toContain('Validated');
  expect(await run('render')).toContain('published: 9000');
  expect(await run('inspect')).toMatch(/^REPLICAS +1$/m);
  await run('helm');
  expect(await type('cat shop.chart/values.yaml')).toContain('REPLICAS:');
  await run('merge');
  await type('test -f shop.dockerapp');
  await run('split');
  await type('test -d shop.dockerapp');
  await run('bundle');
  expect(await type('docker-app inspect shop:1.2')).toContain('REPLICAS');
  const hello = reader({ example: 'hello' });
  expect(await run('build', hello.type)).toContain(hello.localise('registry.example.com/team/hello-web:'));

  await run('install .');
  expect(await run('list')).toMatch(new RegExp(`${name} .*succeeded`));
  expect(await run('status')).toContain('*:28580->80/tcp');
  await type('docker-app exec shop web -- sh -c "echo a line >/proc/1/fd/1"');
  expect(await run('logs')).toContain('a line');
  expect(await run('exec')).toBe('PONG\n');
  expect(await run('restart')).toContain('_web: ready');
  expect(await run('diff')).toContain('No changes');
  await run('upgrade');
  expect(await replicas()).toBe('3\n');
  await run('rollback');
  expect(await replicas()).toBe('1\n');
  const key = await type('export STOWAGE_CLAIMS_KEY=$(openssl rand -base64 32); echo $STOWAGE_CLAIMS_KEY');
  expect(await run('store key')).toBe(key);
  await run('store move');
  await run('store use');
  expect(await run('history')).toMatch(/upgrade.*\n.*rollback/);
  await type('docker-app store move shop --to local && docker-app store use local');
  await run('uninstall');
  expect([await stackObjects(name, 'service'), await stackObjects(name, 'volume')]).toEqual([[], []]);

  const [digest] = /sha256:\w+/.exec(await run('push'));
  expect(await run('pull')).toContain(digest);
  await type('cosign generate-key-pair');
  await run('sign');
  expect(await run('verify')).toContain('Verified ');
  await run('fork');
  expect(await type('cat myshop.dockerapp/metadata.yml')).toContain('parents:');
  const [saved] = /sha256:\w+/.exec(await run('save'));
  expect(await run('load')).toContain(saved);
  await run('install registry');
  expect(await type("kubectl get deployments -n shop -o 'jsonpath={..readyReplicas}'")).toBe('1 1');

  await shop.saveBundle('echo "ran $CNAB_ACTION"; echo 10.0.0.1 >/cnab/app/outputs/address', {
    name: 'infra',
    actions: { backup: {} },
    definitions: { text: { type: 'string' } },
    outputs: { address: { definition: 'text', path: '/cnab/app/outputs/address' } },
  });
  await type('docker-app install bundle.json');
  expect(await run('outputs')).toMatch(/address .*10\.0\.0\.1/);
  expect(await run('invoke')).toContain('ran backup');
  expect([...left]).toEqual([]);
});

test.skipIf(!inRig())("every example in docker-template's help works", async () => {
  const server = createServer((_, response) => response.end('services: [{ name: a, spec: { source: { image: a } } }]'));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  const { name, type } = reader({});
  const { run, left } = examplesOf('docker-template', templateGuide, (line) =>
    type(line.replace('https://example.com', `http://127.0.0.1:${server.address().port}`)),
  );

  expect(await run('version')).toContain(VERSION);
  expect(await run('completion')).toMatch(/^complete .*docker-template/m);
  expect(await run('list')).toContain('express-mysql');
  expect(await run('inspect')).toContain('externalPort');
  expect(await run('config add')).toContain('services: 1');
  await run('config set');
  expect(await run('config view')).toMatch(/library\.yaml/);
  await run('config remove');
  expect(await type('docker-template config view')).not.toContain('library.yaml');
  await run('scaffold express-mysql api=');
  expect(await type('cat store/docker-compose.yaml')).toMatch(/team\/store-api.*API_PORT:-9000/s);
  await run('scaffold web=');
  expect(await type('cd blog && docker-app validate blog && cd ..')).toContain('Validated');

  await run('scaffold express-mysql --path');
  await type('cd shop');
  await run('add');
  expect(await run('update')).toMatch(/^\+.*cache/m);
  await run('remove');
  expect(await type('cat docker-compose.yaml')).not.toContain('cache');

  await run('init');
  expect(await run('lint')).toBe(`No errors in ${name}\n`);
  expect(await run('base-image')).toContain(baseImage('interpolator'));
  expect([...left]).toEqual([]);
});
