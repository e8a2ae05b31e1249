import { createSocket } from 'node:dgram';
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { stringify } from 'yaml';
import { translate } from '../compose/translate/kubernetes/support.ts';
import { dryRun } from './support/dry-run.ts';
import { BUSYBOX, disposableName, dockerApp, eventually, fetchText, freePort } from './support/index.ts';
import { disposableNamespace, inKubernetes, NODE_IP } from './support/kubernetes.ts';

/** What Kubernetes would expand, or break, if it were passed on as it is. */
const DOLLARS = '$(HOME) $(A) $$ $$(A) $A $é $';
const escaped = (text) => text.split('$').join('$$');
const shell = (script, keys = {}) => ({
  image: BUSYBOX,
  command: ['sh', '-c', escaped(script), escaped(DOLLARS)],
  stop_grace_period: '1s',
  ...keys,
});

const composeWith = (hostPort) => ({
  services: {
    web: shell('printf %s "$0" > /tmp/index.html; exec httpd -f -p 8080 -h /tmp', {
      environment: { A: 'a', TEXT: escaped(DOLLARS) },
      user: '1000:1000',
      read_only: true,
      cap_drop: ['ALL'],
      tmpfs: '/tmp',
      extra_hosts: ['far.example:192.0.2.7'],
      networks: { default: { aliases: ['www'] } },
      ports: ['80:8080', '80:8080/udp', { target: 8080, published: hostPort, mode: 'host' }],
      configs: [{ source: 'site', target: '/bin/site.conf' }],
      secrets: [{ source: 'token', mode: 0o440, gid: '1000' }],
      volumes: ['./hello.sh:/hello.sh'],
      healthcheck: {
        test: ['CMD', 'sh', '-c', escaped('test "$0" = "$(cat /tmp/index.html)"'), escaped(DOLLARS)],
        interval: '1s',
      },
    }),
    my_db: shell('echo db > /index.html; exec httpd -f -p 5432 -h /', { deploy: { mode: 'global' } }),
    store: shell('exec sleep 1000', { configs: ['site'], volumes: ['data:/data', 'data:/again'] }),
    once: shell('printf %s "$0"', { deploy: { restart_policy: { condition: 'none' } } }),
  },
  configs: { site: { content: `\${site}` } },
  secrets: { token: { file: './not-packaged' } },
  volumes: { data: { 'x-kubernetes': { storage_size: '10Mi' } } },
});

describe.skipIf(!inKubernetes())('services on Kubernetes', () => {
  test('behave as they do on Swarm', async () => {
    const [name, namespace, hostPort] = [disposableName('kube'), disposableNamespace('behaviour'), await freePort()];
    const app = dockerApp({
      'shop.dockerapp/metadata.yml': `name: ${name}\nversion: 0.1.0\n`,
      'shop.dockerapp/parameters.yml': 'site: one\n',
      'shop.dockerapp/docker-compose.yml': stringify(composeWith(hostPort)),
      'shop.dockerapp/hello.sh': '#!/bin/sh\necho hello',
      token: 'first',
    });
    const podOf = async (service) =>
      (await namespace.list('pods')).find(({ metadata }) => metadata.labels['stowage.io/service'] === service);
    const readyPod = (service, old) =>
      eventually(async () => {
        const { metadata, status } = await podOf(service);
        return metadata.name !== old && status.containerStatuses[0].ready && metadata.name;
      });
    const run = (pod, script) => namespace.kubectl('exec', pod, '--', 'sh', '-c', script);

    await app.ok('install', 'shop', '-o', 'kubernetes', '-n', namespace.name, '--credential-file', 'token=token');
    const [web, db, store] = await Promise.all(['web', 'my_db', 'store'].map((service) => readyPod(service)));

    // BusyBox has no UDP server, but the pod's kernel counts the datagrams that nothing listens for.
    const unheard = async () => Number(await run(web, "awk '/^Udp:/ { n = $3 } END { print n }' /proc/net/snmp"));
    const [{ nodePort }] = (await namespace.get('services', 'web-published-udp')).spec.ports;
    expect(await unheard()).toBe(0);
    await eventually(async () => {
      // A new socket each time, since the node remembers where it sent the datagrams of an earlier one.
      const socket = createSocket('udp4');
      socket.send('hello', nodePort, NODE_IP, () => socket.close());
      expect(await unheard()).toBeGreaterThan(0);
    });

    await eventually(async () => expect(await run(web, 'timeout 2 wget -qO- my-db:5432')).toBe('db'));
    for (const address of ['web:8080', 'www:8080', 'web-published:80']) {
      await eventually(async () => expect(await run(db, `timeout 2 wget -qO- ${address}`)).toBe(DOLLARS));
    }
    expect(await fetchText(`http://${NODE_IP}:${hostPort}`, 30_000)).toBe(DOLLARS);
    await eventually(async () => expect((await namespace.get('jobs', 'once')).status.succeeded).toBe(1));
    const job = (await podOf('once')).metadata.name;
    expect(await namespace.logs(job)).toBe(DOLLARS);
    expect((await namespace.get('endpoints', 'web-published-udp')).subsets[0].ports).toMatchObject([
      { port: 8080, protocol: 'UDP' },
    ]);

    const facts = {
      'echo "$TEXT"': DOLLARS,
      'echo $(id -u):$(id -g)': '1000:1000',
      'grep -c "^[^ ]* / [^ ]* ro," /proc/mounts': '1',
      'grep CapBnd /proc/self/status | tr -d "\t0"': 'CapBnd:',
      'grep far /etc/hosts': '192.0.2.7\tfar.example',
      'stat -c "%F %a %g" /run/secrets/token': 'regular file 440 1000',
      'stat -c "%F %a" /bin/site.conf': 'regular file 444',
      'ls /run/secrets': 'token',
      'cat /bin/site.conf /run/secrets/token; /hello.sh': 'onefirsthello',
      'env | grep ^WEB_ | wc -l': '0',
    };
    expect((await run(web, Object.keys(facts).join('\n'))).split('\n')).toEqual(Object.values(facts));

    await run(store, 'echo kept > /data/note');
    await app.ok('upgrade', name, '--set', 'site=two');
    const next = await readyPod('web', web);
    expect(await run(next, 'cat /bin/site.conf /run/secrets/token')).toBe('twofirst');
    expect(await run(await readyPod('store', store), 'cat /site /again/note')).toBe('twokept');
    expect([await readyPod('my_db'), (await podOf('once')).metadata.name]).toEqual([db, job]);

    await run(next, 'rm /tmp/index.html');
    await eventually(async () => expect((await podOf('web')).status.containerStatuses[0].restartCount).toBe(1));
  }, 180_000);

  test('the API server takes whatever the keys of Compose give', async () => {
    const text = readFileSync(new URL('../compose/translate/kubernetes/every-key.yml', import.meta.url), 'utf8');
    await dryRun(translate(text, { files: { file: 'a' }, secrets: { given: 'b' } }).all);
  });
});
