import { execa } from 'execa';
import { describe, expect, test } from 'vitest';
import { eventually } from './support/index.ts';
import { BOTH, KUBERNETES, SUCCESS, script, sleeper } from './support/truth.ts';

const volumes = ['data:/data'];
const note = (word) => `echo ${word} >> /data/log`;
const needs = (key, condition) => ({ [key]: { condition } });

for (const { title, isThere, create } of BOTH) {
  describe.skipIf(!isThere())(`as under Compose, on ${title}`, () => {
    test('jobs and hooks run once and in order, also without --wait', async () => {
      const services = {
        // It is unhealthy long before it is up, and asks for itself by name.
        db: script(`sleep 6; ${note('db')}; echo ok > /tmp/index.html; exec httpd -f -p 9000 -h /tmp`, {
          volumes,
          healthcheck: { test: ['CMD', 'wget', '-qO-', 'http://db:9000/'], interval: '1s', timeout: '2s', retries: 2 },
        }),
        migrate: script(note('migrate'), { volumes, restart: 'always', depends_on: needs('db', 'service_healthy') }),
        web: sleeper({
          volumes,
          environment: { REV: '${rev}' },
          depends_on: needs('migrate', 'service_completed_successfully'),
          pre_start: [{ command: ['sh', '-c', note('pre_start$$REV')] }],
          post_start: [{ command: ['sh', '-c', note('$$WORD')], environment: { WORD: 'post_start' } }],
          pre_stop: [{ command: ['sh', '-c', 'echo pre_stop >> log'], working_dir: '/data' }],
          stop_grace_period: '3s',
          tmpfs: ['/scratch:size=8m'],
          shm_size: '100m',
          security_opt: ['no-new-privileges'],
        }),
        never: script('echo run >> /data/never', { volumes, restart: 'no', expose: [80] }),
        retried: script('echo run >> /data/retried; [ $$(wc -l < /data/retried) = 2 ]', {
          volumes,
          restart: 'on-failure',
          healthcheck: { test: 'true', interval: '1s' },
        }),
      };
      const { app, name, install, exec, status } = create({ services, volumes: { data: {} } }, { rev: '1' });
      const linesOf = async (file) => (await exec('db', `cat /data/${file}`)).split('\n');
      expect(await install()).toMatchObject({ exitCode: 0, stderr: expect.not.stringContaining('Warning') });
      await eventually(async () => expect(await status()).toMatchObject({ status: 'Ready' }));
      expect(await linesOf('log')).toEqual(['db', 'migrate', 'pre_start1', 'post_start']);
      const facts = "df -k /scratch /dev/shm | awk 'NR > 1 { print $2 }'; grep NoNewPrivs /proc/self/status | cut -f2";
      expect(await exec('web', facts)).toBe('8192\n102400\n1');

      await app.ok('upgrade', name, '-s', 'rev=2', '--wait');
      expect((await linesOf('log')).slice(4).sort()).toEqual(['post_start', 'pre_start2', 'pre_stop']);
      expect([await linesOf('never'), await linesOf('retried')]).toEqual([['run'], ['run', 'run']]);
    });

    test('a job that fails holds its dependents back, and runs again with the next deploy', async () => {
      const services = {
        migrate: script('[ -e /data/tried ] || ! touch /data/tried', { volumes }),
        web: sleeper({ depends_on: needs('migrate', 'service_completed_successfully') }),
      };
      const { app, name, install, instances } = create({ services, volumes: { data: {} } });
      expect(await install()).toMatchObject({
        exitCode: 1,
        stderr: expect.stringMatching(/migrate failed: .*exited with code 1/),
      });
      expect(await instances('web')).toEqual([]);
      expect(await install('--wait')).toMatchObject(SUCCESS);
      expect(await app('diff', name, '--exit-code')).toMatchObject(SUCCESS);
    });
  });
}

test.runIf(KUBERNETES.isThere())('a server with on-failure comes back after it is evicted', async () => {
  const web = script('trap "exit 0" TERM; sleep 9999 & wait', { restart: 'on-failure', expose: [80] });
  const { name, install, instances, status } = KUBERNETES.create({ services: { web } });
  expect(await install('--wait')).toMatchObject(SUCCESS);
  const [evicted] = await instances('web');
  await execa('kubectl', ['-n', name, 'delete', 'pod', evicted]);
  await expect
    .poll(() => instances('web'), { timeout: 60_000, interval: 500 })
    .toEqual([expect.not.stringMatching(evicted)]);
  await eventually(async () => expect(await status()).toMatchObject({ status: 'Ready' }));
});
