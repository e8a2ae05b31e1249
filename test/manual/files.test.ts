import { join } from 'node:path';
import { Ajv } from 'ajv';
import { expect, test } from 'vitest';
import { parse, parseAllDocuments, stringify } from 'yaml';
import { openRuntime } from '../../src/index.ts';
import { scratch } from '../support/files.ts';
import { block, read } from './blocks.ts';

const METADATA = 'name: shop\nversion: 1.0.0\n';
const ajv = new Ajv({ strictTypes: false });

/** The objects that a package of these files gives. It must have no warning. */
async function rendered(files, options = {}) {
  const cwd = scratch(files);
  const runtime = openRuntime({ cwd, config: join(cwd, 'config') });
  expect((await runtime.validate('shop', options)).warnings).toEqual([]);
  return parseAllDocuments(await runtime.render('shop', options)).map((document) => document.toJS());
}

const packageOf = ({ metadata = '', compose, parameters = '{}' }) => ({
  'shop.dockerapp/metadata.yml': METADATA + metadata,
  'shop.dockerapp/docker-compose.yml': compose,
  'shop.dockerapp/parameters.yml': parameters,
});
const serviceWith = (keys) => stringify({ services: { web: { image: 'web', ...keys } } });

test.each([
  ['compose', block('docs/kubernetes-production.md', 'ingress:')],
  ['compose', serviceWith(parse(block('docs/kubernetes-production.md', 'patch:')))],
  ['compose', block('docs/mounts.md', 'folder-data:')],
  ['metadata', METADATA + block('docs/packages.md', 'optional-parameters')],
  ['metadata', METADATA + block('docs/credentials.md', 'sensitive-parameters')],
  ['metadata', METADATA + block('docs/dependencies.md', 'dependencies:')],
  ['set', block('docs/credentials.md', 'source:')],
  ['trust', block('docs/signatures.md', '"registries"')],
  ['library', block('docs/templates.md', 'RepositoryContent')],
])('the schema of %s takes example %#', (name, text) => {
  ajv.validate(JSON.parse(read(`schemas/${name}.schema.json`)), parse(text));
  expect(ajv.errors).toBeNull();
});

test.each([
  ['the manual', block('docs/packages.md', 'name: hello'), 'hello'],
  ['examples/', read('examples/hello-world/hello-world.dockerapp'), 'Hello, World!'],
])('the single file in %s renders with its defaults', async (_, file, text) => {
  const [{ services }] = await rendered({ 'shop.dockerapp': file });
  expect(services.hello).toMatchObject({ command: ['-text', text], ports: [{ published: 8080, target: 5678 }] });
});

test('parameters are nested, lists or required', async () => {
  const files = packageOf({
    compose: serviceWith({ image: '${image}', command: '${hosts}', hostname: '${hosts.0}', expose: ['${web.port}'] }),
    parameters: block('docs/packages.md', 'no default'),
  });
  const [{ services }] = await rendered(files, { set: { image: 'mine' } });
  expect(services.web).toMatchObject({ image: 'mine', command: ['a', 'b'], hostname: 'a', expose: ['8080'] });
  await expect(rendered(files)).rejects.toThrow('image');
});

test('an optional parameter is unset, and a derived one follows another', async () => {
  const files = packageOf({
    metadata: block('docs/packages.md', 'optional-parameters'),
    compose: serviceWith({ environment: { MAIL: '${SMTP_HOST-unset}', URL: '${DATABASE_URL}' } }),
    parameters: 'DB_PASSWORD:',
  });
  const [{ services }] = await rendered(files, { set: { DB_PASSWORD: 'new' } });
  expect(services.web.environment).toEqual({ MAIL: 'unset', URL: 'postgres://app:new@db/app' });
});

test('sensitive parameters are masked, by name and by group', async () => {
  const cwd = scratch(
    packageOf({
      metadata: block('docs/credentials.md', 'sensitive-parameters'),
      compose: serviceWith({ command: ['${db.user}', '${db.password}', '${tokens.git}'] }),
      parameters: 'db: { user: , password: }\ntokens: { git: }',
    }),
  );
  const set = { db: { user: 'plain', password: 'hidden-1' }, tokens: { git: 'hidden-2' } };
  const shown = JSON.stringify(await openRuntime({ cwd, config: join(cwd, 'config') }).inspect('shop', { set }));
  expect(shown.match(/plain|hidden|\*{6}/g).sort()).toEqual(['******', '******', 'plain']);
});

const onKubernetes = async (files) =>
  Object.fromEntries((await rendered(files, { orchestrator: 'kubernetes' })).map((object) => [object.kind, object]));

test('the keys for production give an Ingress, an autoscaler and the extra manifest', async () => {
  const objects = await onKubernetes({
    ...packageOf({ compose: block('docs/kubernetes-production.md', 'ingress:'), parameters: 'host: shop.example' }),
    'shop.dockerapp/k8s/monitor.yaml': 'apiVersion: v1\nkind: ServiceAccount\nmetadata: { name: monitor }\n',
  });
  expect(objects).toMatchObject({
    Ingress: { spec: { ingressClassName: 'nginx', tls: [{ hosts: ['shop.example'], secretName: 'shop-tls' }] } },
    HorizontalPodAutoscaler: { spec: { maxReplicas: 10 } },
    ServiceAccount: { metadata: { name: 'monitor' } },
  });
});

test("a service's patch reaches its pods", async () => {
  const compose = serviceWith(parse(block('docs/kubernetes-production.md', 'patch:')));
  expect((await onKubernetes(packageOf({ compose }))).Deployment.spec.template.spec.priorityClassName).toBe('high');
});

test("a folder's volume takes the declared size", async () => {
  const compose = serviceWith({ volumes: ['./data/db:/db'] }) + block('docs/mounts.md', 'folder-data:');
  const { PersistentVolumeClaim: claim } = await onKubernetes(packageOf({ compose }));
  expect(claim.spec.resources.requests.storage).toBe('20Gi');
});
