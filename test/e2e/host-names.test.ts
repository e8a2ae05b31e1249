import { describe, expect, test } from 'vitest';
import { stringify } from 'yaml';
import { deploymentOf } from '../support/deployment.ts';
import { TARGETS } from './support/both-targets.ts';
import { BUSYBOX } from './support/engine.ts';
import { disposableNamespace, inKubernetes } from './support/kubernetes.ts';
import { dormant, inService, installation } from './support/kubernetes-installation.ts';
import { eventually } from './support/network.ts';

const shell = (script, keys) => ({ image: BUSYBOX, command: ['sh', '-c', script], stop_grace_period: '1s', ...keys });
const server = (text, keys) => shell(`echo ${text} > /tmp/index.html; exec httpd -f -p 9100 -h /tmp`, keys);
const fetchAll = (names) => `for name in ${names.join(' ')}; do timeout 3 wget -qO- http://$name:9100/ || exit; done`;

for (const { title, isThere, create } of TARGETS) {
  test.skipIf(!isThere())(`every name of a service resolves on ${title}`, { timeout: 180_000 }, async () => {
    const place = create();
    const target = await place.open(undefined, { print() {}, warn() {} });
    // The rig's kernel carries no traffic for Swarm's virtual IPs.
    const deploy = { endpoint_mode: 'dnsrr' };
    const services = {
      my_db: server('db', {
        container_name: 'shop_db',
        hostname: 'dbhost',
        domainname: 'shop.test',
        networks: { default: { aliases: ['db.internal', 'pool'] } },
        deploy,
      }),
      twin: server('db', {
        networks: { default: { aliases: ['pool'] } },
        hostname: 'other',
        healthcheck: { test: 'wget -qO- twin:9100', interval: '1s' },
        deploy,
      }),
      'api.v1': server('db', { deploy, networks: ['shop.test'] }),
      app: shell('exec sleep 600', {
        links: ['my_db:database'],
        networks: ['default', 'shop.test'],
        user: '1000',
        environment: { ALL: 'tasks.my_db' },
      }),
    };
    await target.apply(await target.plan(deploymentOf(stringify({ services, networks: { 'shop.test': {} } }))));
    const names = 'my_db shop_db dbhost dbhost.shop.test db.internal database pool twin api.v1 tasks.my_db'.split(' ');
    await eventually(async () => {
      const [app] = await place.instances('app');
      expect((await place.exec(app, fetchAll(names))).split('\n')).toEqual(names.map(() => 'db'));
    }, 120_000);
  });
}

describe.skipIf(!inKubernetes())('on Kubernetes', () => {
  test('an address outlasts its pods, and clients start again when it cannot', { timeout: 180_000 }, async () => {
    const { namespace, deploy, diff } = await installation();
    // As nginx does, it looks the name up once.
    const proxy = shell(
      `until ip=$$(ping -c1 -W1 api 2>&1 | sed -n '1s/.*(\\([0-9.]*\\)).*/\\1/p'); [ "$$ip" ]; do sleep 1; done; echo $$ip > /tmp/ip; exec sleep 600`,
    );
    const compose = (text, keys) => ({ services: { api: server(text, keys), proxy } });
    const serves = (text) => inService(namespace, 'proxy', `timeout 2 wget -qO- $(cat /tmp/ip):9100 | grep -x ${text}`);
    const generation = async () => (await namespace.get('deployments', 'proxy')).metadata.generation;

    await deploy(compose('headless'));
    await serves('headless');
    const neverHealthy = { expose: [9100], healthcheck: { test: 'false', interval: '1s' } };
    await deploy(compose('first', neverHealthy));
    await serves('first');
    const before = await generation();
    await deploy(compose('second', neverHealthy));
    await serves('second');
    expect([await generation(), await diff(compose('second', neverHealthy))]).toEqual([before, '']);
  });

  test('NetworkPolicies come and go with the networks, unless the user may not touch them', async () => {
    const namespace = disposableNamespace('policies');
    await namespace.create();
    const apart = {
      services: { a: dormant({ ports: ['80'] }), b: dormant({ networks: ['back'] }) },
      networks: { back: { internal: true } },
    };
    const policies = async () => (await namespace.kubectl('get', 'networkpolicies', '-o', 'name')).match(/x-\S+/g);

    const verbs = ['get', 'list', 'create', 'patch', 'delete'];
    const user = await namespace.userWith([
      { apiGroups: ['apps', '', 'batch'], resources: ['deployments', '*'], verbs },
    ]);
    const limited = await installation(namespace, user);
    await limited.deploy(apart);
    expect(await policies()).toBeNull();
    expect(limited.warnings).toContainEqual(expect.stringContaining('do not keep services apart'));

    const { deploy, diff } = await installation(namespace);
    await deploy(apart);
    expect(await policies()).toEqual(['x-internal-back', 'x-network-back', 'x-network-default', 'x-published-a']);
    expect(await diff(apart)).toBe('');
    await deploy({ services: { a: dormant(), b: dormant() } });
    expect(await policies()).toBeNull();
  });
});
