import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { inKubernetes, NODE_IP } from './support/kubernetes.ts';
import { twoNodeRig } from './support/private-rig.ts';

const PROJECT = join(import.meta.dirname, 'fixtures/guestbook');
const BUNDLE = '127.0.0.1:5000/bundles/guestbook:1';
const PASSWORD = 'p@ss "word" $1';
const PROGRAMS = { proxy: 'nginx', api: 'python3', db: 'postgres', cache: 'redis-server' };

/** `find` gives the node of a service's running container, and a command that runs what follows it in there. */
const TARGETS = [
  {
    title: 'Swarm',
    flags: [],
    port: 8080,
    upgradeFlags: ['-s', 'PROXY_RELEASE=2'],
    async find(rig, service) {
      const tasks = ['service', 'ps', `book_${service}`, '--filter', 'desired-state=running', '--format', '{{.Node}}'];
      const node = await rig.exec('docker', ...tasks);
      const docker = ['--node', node === 'rig' ? '1' : '2', 'docker'];
      const id = await rig.exec(...docker, 'ps', '--quiet', '--filter', `name=book_${service}.`);
      return { node, id, exec: [...docker, 'exec', id] };
    },
  },
  {
    title: 'Kubernetes',
    flags: ['--orchestrator', 'kubernetes', '--namespace', 'book'],
    port: 8081,
    upgradeFlags: [],
    async find(rig, service) {
      const kubectl = ['kubectl', '--namespace', 'book'];
      const pods = await rig.exec(...kubectl, 'get', 'pods', '-l', `stowage.io/service=${service}`, '-o', 'json');
      const { metadata, spec } = JSON.parse(pods).items.find(({ metadata }) => !metadata.deletionTimestamp);
      return { node: spec.nodeName, id: metadata.name, exec: [...kubectl, 'exec', metadata.name, '--'] };
    },
  },
];

describe.skipIf(!inKubernetes())('nginx, Flask, PostgreSQL and Redis on two nodes', () => {
  const rig = twoNodeRig();
  beforeAll(async () => {
    for (const release of [1, 2]) {
      const flags = ['--tag', `127.0.0.1:5000/guestbook:${release}`, '--build-arg', `RELEASE=${release}`];
      await rig.exec('docker', 'build', '--push', ...flags, join(PROJECT, 'api'));
    }
  });

  test.for(TARGETS)('keep their rows from install to rollback on $title', { timeout: 600_000 }, async (target) => {
    const author = rig.dockerApp();
    cpSync(PROJECT, author.cwd, { recursive: true });
    await author.ok('init', 'guestbook');
    await author.ok('bundle', 'guestbook');
    await author.ok('push', 'bundle.json', '--tag', BUNDLE);

    const url = `http://${NODE_IP}:${target.port}/entries`;
    const curl = async (...flags) => JSON.parse(await rig.exec('curl', '-fsS', '--noproxy', '*', ...flags, url));
    const write = (text) => curl('--data-urlencode', `text=${text}`);
    const where = (service) => target.find(rig, service);
    const operator = rig.dockerApp({ 'password.txt': PASSWORD });
    const install = ['install', BUNDLE, '--name', 'book', '-s', `PORT=${target.port}`, ...target.flags];
    await operator.ok(...install, '--credential-file', 'db-password=password.txt', '--wait');
    expect(await write('first é')).toEqual({ writes: 1 });
    expect(await operator.ok('diff', 'book')).toMatch(/up to date/);

    const placed = {};
    for (const [service, program] of Object.entries(PROGRAMS)) {
      const { node, exec } = await where(service);
      const processes = `grep -slx ${program} /proc/*/comm | sed s/comm/status/ | xargs grep -sh ^Uid:`;
      const uids = (await rig.exec(...exec, 'sh', '-c', `${processes} || true`)).match(/(?<=Uid:\t)\d+/g);
      placed[service] = { node, uids: [...new Set(uids)].sort() };
    }
    expect(placed).toEqual({
      // As in the official image, nginx serves as its own user under a master that is root.
      proxy: { node: 'rig', uids: ['0', '101'] },
      api: { node: 'rig2', uids: ['10001'] },
      db: { node: 'rig', uids: ['999'] },
      cache: { node: 'rig2', uids: ['999'] },
    });

    const firstDatabase = (await where('db')).id;
    await operator.ok('upgrade', 'book', '-s', 'RELEASE=2', '-s', 'CONNECTIONS=30', ...target.upgradeFlags, '--atomic');
    expect((await where('db')).id).not.toBe(firstDatabase);
    expect(await curl()).toEqual({ release: '2', connections: '30', entries: ['first é'], writes: 1 });
    await write('second');

    await operator.ok('rollback', 'book', '--wait');
    const restored = { release: '1', connections: '20', entries: ['first é', 'second'], writes: 2 };
    expect(await curl()).toEqual(restored);
    expect(JSON.parse(await operator.ok('status', 'book', '--format', 'json')).status).toBe('Ready');

    await operator.ok('uninstall', 'book');
    await expect(curl()).rejects.toThrow();
    await operator.ok(...install, '--credential-file', 'db-password=password.txt', '--wait');
    expect(await curl()).toEqual(restored);
    await operator.ok('uninstall', 'book', '--volumes');
  });
});
