import { describe, expect, test } from 'vitest';
import { writeFiles } from '../support/files.ts';
import { inKubernetes } from './support/kubernetes.ts';
import { eventually } from './support/network.ts';
import { twoNodeRig } from './support/private-rig.ts';
import { packageOf, SUCCESS, script, sleeper } from './support/truth.ts';

const TARGETS = [
  {
    title: 'Swarm',
    flags: () => [],
    nodeOf: (rig, name, key) =>
      rig.exec(
        'docker',
        'service',
        'ps',
        `${name}_${key}`,
        '--filter',
        'desired-state=running',
        '--format',
        '{{.Node}}',
      ),
    async rowsOf(rig, name) {
      const node = (await this.nodeOf(rig, name, 'db')) === 'rig' ? '1' : '2';
      return rig.exec(
        '--node',
        node,
        'sh',
        '-c',
        'docker exec $(docker ps -q --filter "name=$0_db.") cat /data/rows',
        name,
      );
    },
    close: (rig) => rig.exec('docker', 'node', 'update', '--availability', 'drain', 'rig2'),
    remove: async (rig) => {
      await rig.exec('--node', '2', 'docker', 'swarm', 'leave');
      await rig.exec('docker', 'node', 'rm', '--force', 'rig2');
    },
  },
  {
    title: 'Kubernetes',
    flags: (name) => ['-n', name],
    nodeOf: (rig, name, key) =>
      rig.exec(
        'kubectl',
        '-n',
        name,
        'get',
        'pods',
        '-l',
        `stowage.io/service=${key}`,
        '-o',
        'jsonpath={.items[0].spec.nodeName}',
      ),
    rowsOf: (rig, name) => rig.exec('kubectl', '-n', name, 'exec', 'deployment/db', '--', 'cat', '/data/rows'),
    close: (rig) => rig.exec('kubectl', 'cordon', 'rig2'),
    remove: (rig) => rig.exec('kubectl', 'delete', 'node', 'rig2'),
  },
];

const db = (keys = {}) => script('echo ${rev} >> /data/rows; exec sleep 9999', { volumes: ['data:/data'], ...keys });
const on = (node) => ({ deploy: { placement: { constraints: [`node.hostname == ${node}`] } } });

describe.skipIf(!inKubernetes())('on two nodes', () => {
  const rig = twoNodeRig();

  function user(name) {
    const app = rig.dockerApp();
    const write = (services, volumes = { data: {} }) =>
      writeFiles(app.cwd, { 'app.dockerapp': packageOf(name, { services, volumes }, { rev: '1' }) });
    return { app, write, upgrade: (...flags) => app('upgrade', name, '--app-name', 'app', ...flags) };
  }

  test.for(TARGETS)('a change that hides data is warned of on $title', async (target) => {
    const { app, write, upgrade } = user('hidden');
    write({ db: db({ volumes: ['data:/data', '/scratch'] }) });
    await app.ok('install', 'app', ...target.flags('hidden'));
    write({ db: db({ volumes: ['rows:/data', '/scratch'] }) }, { rows: {} });
    for (const { exitCode, stderr } of [await app('diff', 'hidden', 'app'), await upgrade()]) {
      expect([exitCode, stderr]).toEqual([
        0,
        expect.stringMatching(/mounts the volume hidden.rows at \/data, in place of the volume hidden.data/),
      ]);
      expect(stderr).toContain('an anonymous volume at /scratch, which starts empty');
    }
    await app.ok('uninstall', 'hidden', '--volumes');
  });

  test("a project's folders are prepared on a worker of the swarm", async () => {
    const app = rig.dockerApp();
    const volumes = ['./data/db:/data', './conf:/conf'];
    const services = {
      db: script('cat /conf/* >> /data/rows; exec sleep 9999', { volumes, user: '70', ...on('rig2') }),
    };
    const write = (text) =>
      writeFiles(app.cwd, {
        'app.dockerapp/metadata.yml': 'name: folders\nversion: 1.0.0',
        'app.dockerapp/docker-compose.yml': JSON.stringify({ services }),
        'app.dockerapp/conf/word': `${text}\n`,
      });
    write('one');
    await app.ok('install', 'app', '--wait');
    write('two');
    await app.ok('upgrade', 'folders', '--app-name', 'app', '--wait');
    await eventually(async () => expect(await TARGETS[0].rowsOf(rig, 'folders')).toBe('one\ntwo'));
    expect(await rig.exec('docker', 'service', 'ls', '--quiet', '--filter', 'label=io.stowage.prepares')).toBe('');
    await app.ok('uninstall', 'folders');
  });

  test.for(['rig', 'rig2'])('new driver_opts for a volume on %s are refused on Swarm', async (node) => {
    const name = `options-${node}`;
    const { app, write, upgrade } = user(name);
    const bound = (device) => ({ data: { driver_opts: { type: 'none', o: 'bind', device } } });
    const services = { db: sleeper({ volumes: ['data:/data'], ...on(node) }) };
    write(services, bound('/tmp'));
    await app.ok('install', 'app', '--wait');
    write(services, bound('/var/tmp'));
    const refusal = { exitCode: 1, stderr: expect.stringContaining('volumes.data has another driver or driver_opts') };
    expect([await app('diff', name, 'app'), await upgrade()]).toMatchObject([refusal, refusal]);
    await app.ok('uninstall', name);
    expect(await app('install', 'app')).toMatchObject(refusal);

    await eventually(() => rig.exec('--node', node === 'rig' ? '1' : '2', 'docker', 'volume', 'rm', `${name}_data`));
    expect(await app('install', 'app', '--start-afresh', 'data')).toMatchObject(SUCCESS);
    await app.ok('uninstall', name, '--volumes');
  });

  // These come last, as they take the second node away.
  test.for(TARGETS)(
    'a service stays with its data on $title, and says when it cannot',
    { timeout: 400_000 },
    async (target) => {
      const { app, write, upgrade } = user('stays');
      const flags = target.flags('stays');
      const rows = async () => (await target.rowsOf(rig, 'stays')).split('\n');
      write({ db: db(on('rig2')) });
      await app.ok('install', 'app', '--wait', ...flags);

      // With this many on its node, the scheduler would choose the other.
      const filler = sleeper({ deploy: { ...on('rig2').deploy, replicas: 3 } });
      const services = { db: db(), backup: sleeper({ volumes: ['data:/data:ro'] }), filler };
      write(services);
      expect(await upgrade('-s', 'rev=2', '--wait')).toMatchObject(SUCCESS);
      expect([await rows(), await target.nodeOf(rig, 'stays', 'backup')]).toEqual([['1', '2'], 'rig2']);
      await app.ok('uninstall', 'stays');
      await app.ok('install', 'app', '-s', 'rev=3', '--wait', ...flags);
      expect(await rows()).toEqual(['1', '2', '3']);

      const refusal = (why) => ({
        exitCode: 1,
        stdout: '',
        stderr: expect.stringMatching(`stays.data is on the node rig2, ${why}.*--start-afresh data`),
      });
      write({ db: db(on('rig')) });
      expect(await upgrade()).toMatchObject(refusal('where db may not run'));
      write({ db: db() });
      await target.close(rig);
      expect(await upgrade('-s', 'rev=4')).toMatchObject(refusal('which is (drained|cordoned)'));
      await target.remove(rig);
      expect(await upgrade('-s', 'rev=4')).toMatchObject(refusal('which is gone'));

      expect(await upgrade('-s', 'rev=4', '--start-afresh', 'data', '--wait')).toMatchObject(SUCCESS);
      const again = await upgrade('-s', 'rev=5', '--start-afresh', 'data', '--wait');
      expect([again.stderr, await rows()]).toEqual([expect.stringContaining('has no effect'), ['4', '5']]);
    },
  );
});
