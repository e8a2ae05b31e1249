import { describe, expect, test } from 'vitest';
import { block } from '../../manual/blocks.ts';
import { inRig, inspect, stackObjects } from '../support/index.ts';
import { reader } from './reader.ts';

const imageOf = async (service) => (await inspect('service', service)).Spec.TaskTemplate.ContainerSpec.Image;

describe.skipIf(!inRig())('the manual', () => {
  test('pushes a project, and installs it from the registry', async () => {
    const { name, localise, follow } = reader({ example: 'hello', ports: '2854' });
    await follow('docs/registries.md');
    expect(await imageOf(`${name}_web`)).toContain(localise('registry.example.com/team/hello@sha256:'));
  });

  test('signs a bundle, which a key and then the trust policy accept', async () => {
    const { name, save, type, follow } = reader({ example: 'hello', ports: '2855' });
    expect((await follow('docs/signatures.md')).verify).toContain('Verified ');
    expect(await stackObjects(name, 'service')).toHaveLength(1);

    save({ 'trust.json': block('docs/signatures.md', '"registries"') });
    await type('mv trust.json ~/.docker/app/ && tee ~/.docker/app/{team,release}.pub <cosign.pub');
    expect(await type('docker-app verify registry.example.com/team/hello:1.0')).toContain('Verified ');
    expect(await type('docker-app pull registry.example.com/other:1.0 # fails')).toContain('trust.json');
  });

  test('crosses an air gap, and takes one image out of the archive', async () => {
    const { name, localise, type, follow } = reader({ example: 'shop', ports: '2856' });
    const { save, load } = await follow('docs/air-gap.md');
    expect(load).toContain(/sha256:\w+/.exec(save)[0]);
    expect(await imageOf(`${name}_web`)).toContain(localise('registry.site.example/shop@sha256:'));
    expect(
      await type('skopeo inspect --tls-verify=false --config docker://registry.site.example/nginx:1.30'),
    ).toContain('daemon off;');
  });

  test("installs another tool's bundle as a dependency", async () => {
    const { name, save, saveBundle, type, follow } = reader({});
    await saveBundle('echo "mysql://$password@db:$port/${#token}" >/cnab/app/outputs/url', {
      name: 'mysql',
      version: '5.7.1',
      definitions: { text: { type: 'string' } },
      parameters: {
        password: { definition: 'text', destination: { env: 'password' } },
        port: { definition: 'text', destination: { env: 'port' } },
      },
      credentials: { token: { env: 'token', required: true } },
      outputs: { url: { definition: 'text', path: '/cnab/app/outputs/url' } },
    });
    await type('docker-app push bundle.json -t registry.example.com/mysql:5.7.1');
    save({
      'token.txt': '1234567',
      'shop.dockerapp': `name: shop\nversion: 1.0.0\n${block('docs/dependencies.md', 'dependencies:')}---
services: { web: { image: "busybox:1", environment: { URL: "\${db.url}" }, deploy: { replicas: 0 } } }
---\ndb: { password: sesame, url: none }\n`,
    });
    await follow('docs/dependencies.md');
    expect(await type('docker-app list')).toContain(`${name}-db `);
    const { Env } = (await inspect('service', `${name}_web`)).Spec.TaskTemplate.ContainerSpec;
    expect(Env).toEqual(['URL=mysql://sesame@db:3307/7']);
  });

  test("runs other tools' bundles, and the run tool by itself", async () => {
    const { name, save, saveBundle, type, follow } = reader({ example: 'shop', ports: '2857' });
    await saveBundle('base64 -d /cnab/app/config >/cnab/app/outputs/kubeconfig', {
      name: 'infra',
      requiredExtensions: ['sh.porter.file-parameters'],
      custom: { 'sh.porter.file-parameters': {} },
      definitions: { file: { type: 'string', contentEncoding: 'base64' } },
      parameters: { config: { definition: 'file', destination: { path: '/cnab/app/config' } } },
      outputs: { kubeconfig: { definition: 'file', path: '/cnab/app/outputs/kubeconfig' } },
    });
    await type('docker-app push bundle.json -t registry.example.com/infra:v1.0.0');
    await saveBundle('echo "db=$db"', {
      name: 'database',
      definitions: { db: { type: 'object', properties: { tls: { type: 'boolean' }, replicas: { type: 'integer' } } } },
      parameters: { db: { definition: 'db', destination: { env: 'db' } } },
    });
    save({ 'config.toml': 'region = "north"\n' });

    const { install } = await follow('docs/cnab.md');
    expect(JSON.parse(/^db=(.*)$/m.exec(install)[1])).toEqual({ tls: true, replicas: 3 });
    expect(await type('cat kubeconfig')).toBe('region = "north"\n');
    expect(await stackObjects(name, 'service')).toHaveLength(2);
    expect(await type('docker-app list')).not.toMatch(new RegExp(`^${name}`, 'm'));
  });
});
