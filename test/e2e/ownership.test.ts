import { describe, expect, test } from 'vitest';
import { docker, dockerApp, eventually, inspect } from './support/index.ts';
import { BOTH, packageOf, SWARM, sleeper } from './support/truth.ts';

const SHOP = { services: { web: sleeper({ environment: { MODE: '${mode}' } }) } };

const stranger = () =>
  dockerApp({
    'shop.dockerapp': packageOf('shop', SHOP, { mode: 'dev' }),
    'blog.dockerapp': packageOf('blog', { services: { cms: sleeper() } }),
  });

const refusal = (pattern) => ({ exitCode: 1, stdout: '', stderr: expect.stringMatching(pattern) });

for (const { title, isThere, create } of BOTH) {
  describe.skipIf(!isThere())(`on ${title}, a client with no record`, () => {
    test("is refused if the cluster's store has one", async () => {
      const { name, flags, storeFlags, exec } = create(SHOP);
      const [owner, other] = [stranger(), stranger()];
      await owner.ok('install', 'shop', '--name', name, '-s', 'mode=live', ...storeFlags);
      for (const application of ['shop', 'blog']) {
        expect(await other('install', application, '--name', name, '--upgrade', ...flags)).toEqual(
          refusal(/installation of shop .*--store cluster.*--adopt/),
        );
      }
      await eventually(async () => expect(await exec('web', 'echo $MODE')).toBe('live'));
      await owner.ok('uninstall', name, ...storeFlags);
      await other.ok('install', 'blog', '--name', name, ...flags);
    });

    test('installs the same application with a warning, and another only with --adopt', async () => {
      const { name, flags, instances } = create(SHOP);
      const [owner, job, blogger] = [stranger(), stranger(), stranger()];
      const as = ['--name', name, ...flags];
      await owner.ok('install', 'shop', '-s', 'mode=live', ...as);

      const again = await job('install', 'shop', '--upgrade', ...as);
      expect(again).toMatchObject({
        exitCode: 0,
        stderr: expect.stringMatching(/running already.*updates \w+ \S*web \(\S*MODE\)/),
      });
      expect(await job('upgrade', name)).toMatchObject({ exitCode: 0, stderr: '' });
      expect(await owner('upgrade', name)).toMatchObject({ exitCode: 0, stderr: '' });

      expect(await blogger('install', 'blog', ...as)).toEqual(
        refusal(/installation of shop, and not of blog.*--adopt/),
      );
      expect(await blogger('uninstall', name)).toEqual(refusal(/installation of shop/));
      await blogger.ok('install', 'blog', '--adopt', '--wait', ...as);

      // Now it is the first client whose records are of something else.
      expect(await owner('upgrade', name)).toEqual(refusal(/installation of blog/));
      expect(await owner('uninstall', name)).toEqual(refusal(/installation of blog.*--forget/));
      expect(await owner('status', name, '--exit-code')).toMatchObject({ exitCode: 2 });
      expect(await instances('cms')).toHaveLength(1);
      await blogger.ok('upgrade', name, '--app-name', 'shop');
    });
  });
}

describe.skipIf(!SWARM.isThere())('a port for 127.0.0.1 on Swarm', () => {
  const db = (ports) => ({ services: { db: sleeper({ ports }) } });
  const portsOf = async (name) => (await inspect('service', `${name}_db`)).Spec.EndpointSpec.Ports?.length ?? 0;

  test('is published only on request', async () => {
    const { app, name, install } = SWARM.create(
      db(['127.0.0.1::5432', { target: 9000, host_ip: '::1', mode: 'host' }]),
    );
    expect(await install()).toMatchObject({ exitCode: 0, stderr: expect.stringContaining('--publish-loopback') });
    expect(await portsOf(name)).toBe(0);
    await app.ok('upgrade', name, '--publish-loopback');
    expect(await app('upgrade', name)).toMatchObject({ exitCode: 0, stderr: expect.not.stringContaining('Warning') });
    expect(await portsOf(name)).toBe(2);
    await app.ok('upgrade', name, '--no-publish-loopback');
    expect(await portsOf(name)).toBe(0);
  });

  test('stays open if it was, unless the address was added to close it', async () => {
    const { app, name, install, upgrade, write } = SWARM.create(db(['127.0.0.1::5432']));
    const label = `com.docker.stack.namespace=${name}`;
    await docker(
      'service',
      'create',
      '--detach',
      '--name',
      `${name}_db`,
      '--label',
      label,
      '--publish',
      '5432',
      sleeper().image,
      'sleep',
      '9',
    );
    for (const deploy of [install, upgrade]) {
      expect(await deploy()).toMatchObject({
        exitCode: 0,
        stderr: expect.stringContaining('is open to the network, and stays so'),
      });
      expect(await portsOf(name)).toBe(1);
    }
    for (const port of ['5432', '127.0.0.1::5432']) {
      write(db([port]));
      await app.ok('upgrade', name, '--app-name', 'app');
    }
    expect(await portsOf(name)).toBe(0);
  });
});
