import { describe, expect, test } from 'vitest';
import { eventually, freePort } from './support/index.ts';
import { BOTH, SUCCESS, script, sleeper } from './support/truth.ts';

for (const { title, isThere, create } of BOTH) {
  describe.skipIf(!isThere())(`on ${title}`, () => {
    test('a dropped service stays until its successor is up', async () => {
      const { install, upgrade, write, instances } = create({ services: { api: sleeper() } });
      expect(await install('--wait')).toMatchObject(SUCCESS);
      const serving = await instances('api');

      write({ services: { api2: script('false', { deploy: { restart_policy: { delay: '1s' } } }) } });
      expect(await upgrade('--wait')).toMatchObject({ exitCode: 1 });
      expect([await instances('api'), serving.length]).toEqual([serving, 1]);

      write({ services: { api2: sleeper() } });
      expect(await upgrade('--wait')).toMatchObject(SUCCESS);
      await eventually(async () => (await instances('api')).length === 0);
    });

    test('a dropped service goes first if its successor needs its port or its volume', async () => {
      const ports = [{ target: 80, published: await freePort(), mode: 'host' }];
      // It takes its time to end, so that a successor which starts too early would find it there.
      const writer = script(
        'mkdir /data/lock || exit; trap "sleep 2; rmdir /data/lock; exit" TERM; sleep 9999 & wait',
        {
          volumes: ['data:/data'],
          stop_grace_period: '10s',
        },
      );
      const version = (suffix) => ({
        services: { [`web${suffix}`]: sleeper({ ports }), [`db${suffix}`]: writer },
        volumes: { data: {} },
      });
      const { install, upgrade, write } = create(version(''));
      expect(await install('--wait')).toMatchObject(SUCCESS);
      write(version('2'));
      const { exitCode, stderr } = await upgrade('--wait');
      expect([exitCode, stderr]).toEqual([0, expect.not.stringMatching(/exited|Warning/)]);
    });

    test.for(['max_replicas_per_node', 'the host port'])(
      'start-first is refused if %s leaves no room',
      async (cause) => {
        const ports = [{ target: 80, published: await freePort(), mode: 'host' }];
        const deploy = { update_config: { order: 'start-first' } };
        const limit =
          cause === 'the host port'
            ? { ports, deploy }
            : { deploy: { ...deploy, placement: { max_replicas_per_node: 1 } } };
        const { app, name, install, instances } = create(
          { services: { web: sleeper({ ...limit, environment: { REV: '${rev}' } }) } },
          { rev: '1' },
        );
        expect(await install('--wait')).toMatchObject(SUCCESS);
        const serving = await instances('web');
        for (const flags of [[], ['--atomic'], ['--dry-run']]) {
          const { exitCode, stdout, stderr } = await app('upgrade', name, '-s', 'rev=2', ...flags);
          expect([exitCode, stdout, stderr]).toEqual([1, '', expect.stringContaining(`is start-first, but ${cause}`)]);
        }
        expect(await instances('web')).toEqual(serving);
      },
    );

    test('an install waits for what is still being removed', async () => {
      const slow = script('trap "sleep 3; exit" TERM; sleep 9999 & wait', {
        volumes: ['data:/data'],
        stop_grace_period: '10s',
      });
      const { install, removeAllByHand, status } = create({ services: { db: slow }, volumes: { data: {} } });
      expect(await install('--wait')).toMatchObject(SUCCESS);
      await removeAllByHand();
      expect(await install('--upgrade', '--wait')).toMatchObject({
        exitCode: 0,
        stdout: expect.stringContaining('Waiting for'),
      });
      expect(await status()).toMatchObject({ status: 'Ready' });
    });

    test('status is not Ready once a service is missing, scaled down or taken back', async () => {
      const service = sleeper({ environment: { REV: '${rev}' } });
      const user = create({ services: { db: service, web: service, cache: service } }, { rev: '1' });
      const { app, name, nameOf } = user;
      expect(await user.install()).toMatchObject(SUCCESS);
      await app.ok('upgrade', name, '-s', 'rev=2', '--wait');
      expect(await app('status', name, '--exit-code')).toMatchObject(SUCCESS);

      await Promise.all([user.removeByHand('db'), user.scaleByHand('cache', 0), user.takeBack('web')]);
      await eventually(async () =>
        expect((await user.status()).components).toMatchObject({
          [nameOf('db')]: { status: 'Failed', message: 'it was installed, and does not exist' },
          [nameOf('cache')]: { status: 'Failed', message: 'it is scaled to 0, and was installed with 1' },
          [nameOf('web')]: { status: 'Failed', message: expect.stringContaining('back') },
        }),
      );
      expect(await app('status', name)).toMatchObject(SUCCESS);
      expect(await app('status', name, '--exit-code')).toEqual({
        exitCode: 2,
        stdout: expect.stringContaining(`${nameOf('db')}: Failed`),
        stderr: '',
      });

      await app.ok('upgrade', name, '--wait');
      expect(await app('status', name, '--exit-code')).toMatchObject(SUCCESS);
    });
  });
}
