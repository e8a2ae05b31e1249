import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { formatCompose } from '../../../src/compose/format.ts';
import { packageWith, rendered } from '../support.ts';
import { chartOf, hasHelm, template } from './support.ts';

const COMPOSE = `
version: "3.7"
services:
  web:
    image: nginx:\${tag}
    command: [echo, $$HOME, "\${text}", "two\\nlines {{ x }}\\n"]
    ports: ["\${port}:80"]
    tty: \${tty}
    healthcheck: { test: [CMD, ping], timeout: "\${timeout}" }
    deploy:
      replicas: \${replicas}
      resources: { limits: { memory: "\${memory}" } }
      placement: { constraints: [node.platform.os == linux, node.labels.disk != slow] }
`;
const PARAMETERS = 'tag: 1.20\ntext: hi\nport: 8080\ntty: false\ntimeout: 10s\nreplicas: 2\nmemory: 64M\n';
const set = { text: '"a": $b\n# {{c}}', port: '81', tty: 'true', timeout: '90s', replicas: '5', memory: '1G' };

describe.skipIf(!hasHelm())('--stack-version', () => {
  test('v1beta1 holds the rendered Compose file', async () => {
    const app = await packageWith(COMPOSE, PARAMETERS);
    const { chart } = await chartOf(app, { stackVersion: 'v1beta1' });
    const [stack] = template(chart, set).objects;
    const project = await rendered(
      app,
      Object.entries(set).map((pair) => pair.join('=')),
    );
    expect(stack).toMatchObject({
      apiVersion: 'compose.docker.com/v1beta1',
      kind: 'Stack',
      metadata: { name: 'shop' },
    });
    expect(parse(stack.spec.composeFile)).toEqual(parse(formatCompose(project, 'yaml')));
  });

  test("v1beta2 has the controller's own fields", async () => {
    const { chart } = await chartOf(await packageWith(COMPOSE, PARAMETERS), { stackVersion: 'v1beta2' });
    const [stack] = template(chart, set).objects;
    expect(stack.apiVersion).toBe('compose.docker.com/v1beta2');
    expect(stack.spec.services).toEqual([
      {
        name: 'web',
        image: 'nginx:1.20',
        command: ['echo', '$HOME', set.text, 'two\nlines {{ x }}\n'],
        ports: [{ mode: 'ingress', target: 80, published: 81, protocol: 'tcp' }],
        tty: true,
        health_check: { test: ['CMD', 'ping'], timeout: 90e9 },
        deploy: {
          replicas: 5,
          resources: { limits: { memory: 2 ** 30 } },
          placement: {
            constraints: {
              OperatingSystem: { Operator: '==', Value: 'linux' },
              MatchLabels: { disk: { Operator: '!=', Value: 'slow' } },
            },
          },
        },
      },
    ]);
  });
});

describe('what a Stack leaves out', () => {
  const warningsOf = async (stackVersion, ...texts) =>
    (await chartOf(await packageWith(...texts), { stackVersion })).warnings;
  const LOSSY = `
services:
  web:
    image: nginx
    user: www
    init: true
    privileged: false
    x-note: mine
    x-kubernetes: { service_type: NodePort }
    environment: { healthcheck: a }
    extra_hosts: ["far:192.0.2.7"]
    networks: [back]
    ports: ["80:80", "127.0.0.1:81:81"]
    volumes: ["data:/data:nocopy", "plain:/plain"]
    configs: [site]
    secrets: [token]
    healthcheck: { test: [CMD, ping], start_period: 5s }
    deploy:
      update_config: { parallelism: 2, order: start-first }
      placement: { constraints: [node.hostname == a, node.role == worker] }
networks: { back: {} }
volumes: { data: { driver: nfs }, plain: {} }
configs: { site: { content: a } }
secrets: { token: { external: true } }
`;

  test('v1beta2 names each key once', async () => {
    const inService = [
      'user',
      'init',
      'x-kubernetes',
      'networks',
      'ports[1].host_ip',
      'volumes[0].volume',
      'healthcheck.start_period',
      'deploy.update_config.order',
      'deploy.placement.constraints[1]',
    ].map((key) => `services.web.${key}`);
    expect((await warningsOf('v1beta2', LOSSY)).toSorted()).toEqual(
      [...inService, 'networks.back', 'volumes.data.driver', 'configs.site.content']
        .map((key) => `${key} is left out, since a v1beta2 Stack cannot hold it`)
        .toSorted(),
    );
  });

  test('there is no warning where nothing is lost', async () => {
    expect(await warningsOf('v1beta2', COMPOSE, PARAMETERS)).toEqual([]);
    expect(await warningsOf('v1beta1', LOSSY)).toEqual([]);
  });
});
