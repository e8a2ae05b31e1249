import { randomBytes } from 'node:crypto';
import { statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { describe, expect, onTestFinished, test } from 'vitest';
import { stringify } from 'yaml';
import { changesNothing } from '../../invocation/plan.ts';
import { sha256 } from '../../src/base/digest.ts';
import { formatProblem } from '../../src/base/errors.ts';
import { deploymentOf } from '../support/deployment.ts';
import { scratch } from '../support/files.ts';
import { TARGETS } from './support/both-targets.ts';
import { BUSYBOX, docker, removeImages, stackObjects, uniqueName } from './support/engine.ts';
import { inKubernetes } from './support/kubernetes.ts';
import { installation as kubernetesInstallation } from './support/kubernetes-installation.ts';
import { eventually } from './support/network.ts';

const idle = (volumes, keys = {}) => ({
  image: BUSYBOX,
  command: ['sleep', '1000'],
  init: true,
  stop_grace_period: '1s',
  volumes,
  ...keys,
});

const LARGE = randomBytes(2.5 * 2 ** 20);
const many = (folder) =>
  Object.fromEntries(Array.from({ length: 150 }, (_, n) => [`${folder}/${n % 7}/${n}.txt`, `${n}`]));

/** An image that runs as `app`, who has no number in the Compose file. */
async function imageWith(lastStep) {
  const image = `${process.env.RIG_REGISTRY}/${uniqueName('mounts')}`;
  const user = 'mkdir -p /etc && echo app:x:1234:2345::/:/bin/sh >>/etc/passwd';
  const input = `FROM ${BUSYBOX}\nRUN ${user} && ${lastStep}\nUSER app`;
  onTestFinished(() => removeImages(image));
  await execa('docker', ['build', '--quiet', '--network', 'none', '--tag', image, '-'], { input });
  await docker('push', '--quiet', image);
  return image;
}

describe.each(TARGETS)('on $title', ({ title, isThere, create }) => {
  async function installation() {
    const place = create();
    const warnings = [];
    const target = await place.open(undefined, { print: () => {}, warn: (each) => warnings.push(formatProblem(each)) });
    const plan = (services, inputs) => target.plan(deploymentOf(stringify({ services }), inputs));
    const instance = (service, old) =>
      eventually(async () => {
        const all = await place.instances(service);
        return all.length === 1 && all[0] !== old && all[0];
      });
    return {
      ...place,
      target,
      warnings,
      plan,
      instance,
      deploy: async (services, inputs) => target.apply(await plan(services, inputs)),
      run: async (service, script) => place.exec(await instance(service), script),
    };
  }

  test.skipIf(!isThere())('packed files are what a bind would show, whatever their size and number', async () => {
    const files = {
      'conf/a b.conf': 'a',
      'conf/empty': '',
      'conf/run': 'echo ran',
      'conf/more/.hidden': 'h',
      'conf/spool/.keep': '',
      'large/blob': LARGE,
      ...many('many'),
    };
    const mounts = [
      './conf:/home:ro',
      './large:/large:ro',
      './large/blob:/blob:ro',
      './many:/many:ro',
      '/home/scratch',
    ];
    const image = await imageWith('mkdir -p /home && touch /home/of-the-image');
    const services = { web: idle(mounts, { image }) };
    const inputs = { files, executables: ['conf/run'] };
    const { deploy, plan, run } = await installation();
    await deploy(services, inputs);

    expect(await run('web', 'cd /home && ls -A && wc -c <empty && cat "a b.conf" more/.hidden')).toBe(
      'a b.conf\nempty\nmore\nrun\nscratch\nspool\n0\nah',
    );
    expect(await run('web', '/home/run; touch /home/new /large/new 2>&1 | grep -c Read-only')).toBe('ran\n2');
    expect(await run('web', 'sha256sum </large/blob; sha256sum </blob')).toBe(`${sha256(LARGE)}  -\n`.repeat(2).trim());
    expect(await run('web', 'find /many -type f | wc -l; cat /many/2/149.txt')).toBe('150\n149');
    expect(changesNothing(await plan(services, inputs))).toBe(true);
  });

  test.skipIf(!isThere())(
    'data and written files are shared, and last as services and mounts come and go',
    async () => {
      const files = { 'conf/kept': 'k', 'conf/changed': '1', 'conf/edited': '1', 'conf/dropped': 'd', 'own.conf': 'o' };
      const app = idle(['./data/up loads:/home', '~/.app:/state', './conf:/conf', './own.conf:/own.conf'], {
        user: '1000:1000',
      });
      const { deploy, run, instance, warnings, target, name } = await installation();
      await deploy({ app }, { files });
      const first = await instance('app');
      const write =
        'echo row >/home/row; echo s >/state/s; cd /conf; echo + >>kept; echo + >>edited; echo n >new; echo + >>/own.conf';
      expect(await run('app', `set -e; ls -A /home; ${write}; chmod 750 /home; stat -c %a kept; cat /own.conf`)).toBe(
        '644\no+',
      );

      const backup = idle(['./data:/all:ro', './conf:/conf']);
      const { 'conf/dropped': _, ...rest } = files;
      await deploy({ app, backup }, { files: { ...rest, 'conf/changed': '2', 'conf/edited': '2' } });
      await instance('app', first);
      expect(
        await run('app', 'cat /home/row /state/s; stat -c %a /home; cd /conf; ls -A; cat kept new changed edited'),
      ).toBe('row\ns\n750\nchanged\nedited\nkept\nnew\nk+\nn\n22');
      expect(await run('backup', 'echo b >/conf/changed; cat "/all/up loads/row"')).toBe('row');
      expect(await run('app', 'cat /conf/changed')).toBe('b');
      expect(warnings.filter((each) => /hides|no longer/.test(each))).toEqual([]);

      if (title !== 'Swarm') return;
      expect(warnings.filter((each) => each.includes('package wins'))).toEqual([
        expect.stringMatching(/^edited was changed/),
      ]);
      await target.apply(await target.planRemoval(undefined, { volumes: true }));
      expect(await stackObjects(name, 'volume')).toEqual([]);
    },
  );

  test.skipIf(!isThere())("an image's own user can write, and a missing absolute source is created", async () => {
    const [image, shellless] = await Promise.all([imageWith('true'), imageWith('rm /bin/sh')]);
    const host = scratch({});
    writeFileSync(join(host, 'file'), 'f');
    const explicit = { type: 'bind', source: join(host, 'file'), target: '/file', bind: { create_host_path: true } };
    const write = ['ash', '-c', 'echo + >>/flags/a && echo d >/data/d && exec sleep 1000'];
    const services = {
      app: idle(['./db:/db', './flags:/flags', './data:/data', `${host}/not/yet:/host`, explicit], { image }),
      bare: idle(['./flags:/flags', './data:/data'], { image: shellless, command: write }),
    };
    const { deploy, run, instance } = await installation();
    await deploy(services, { files: { 'flags/a': 'a' } });
    await instance('bare');
    await eventually(async () => (await run('app', 'cat /flags/a /data/d /file')) === 'a+\nd\nf');
    expect(await run('app', 'chmod 700 /db && touch /db/row && stat -c %u /db/row')).toBe('1234');
    expect(statSync(join(host, 'not/yet')).isDirectory()).toBe(true);
  });
});

test.skipIf(!inKubernetes())('folders are prepared under the Pod Security level restricted', async () => {
  const { namespace, deploy } = await kubernetesInstallation();
  await namespace.create({ 'pod-security.kubernetes.io/enforce': 'restricted' });
  const hardened = { user: '70:70', cap_drop: ['ALL'], security_opt: ['no-new-privileges:true'], read_only: true };
  await deploy({ services: { app: idle(['./db:/db', './conf:/conf'], hardened) } }, { files: { 'conf/a': 'a' } });
  const script = 'chmod 700 /db && echo b >>/conf/a && cat /conf/a';
  expect(await eventually(() => namespace.kubectl('exec', 'deployment/app', '--', 'sh', '-c', script))).toBe('ab');
});
