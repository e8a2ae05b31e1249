import { expect, it } from 'vitest';
import { stringify } from 'yaml';
import { BUSYBOX, disposableName } from './engine.ts';
import { dockerApp } from './run.ts';

const PEPPER = 'supplied-in-the-package';

export const shell = (script, keys = {}) => ({
  image: BUSYBOX,
  command: ['sh', '-c', script],
  stop_grace_period: '1s',
  ...keys,
});
export const server = (keys = {}) => shell('sleep 1000', keys);
const check = (test) => ({ healthcheck: { test, interval: '1s', timeout: '5s', retries: 2 } });
const job = (script, keys = {}) => shell(script, { deploy: { restart_policy: { condition: 'none' } }, ...keys });
const after = (name, condition, more = {}) => ({ depends_on: { [name]: { condition, ...more } } });

/** An installation of these services. `target` gives the flags that install it, and the prefix of its services. */
export function installation(target, services, parameters = '', rest = {}) {
  const name = disposableName('wait');
  const compose = stringify({ version: '3.9', services, ...rest });
  const app = dockerApp({
    'a.dockerapp/metadata.yml': `name: ${name}\nversion: 0.1.0\n`,
    'a.dockerapp/docker-compose.yml': compose,
    'a.dockerapp/parameters.yml': parameters,
    'a.dockerapp/pepper.txt': PEPPER,
  });
  const { flags, prefix } = target(name);
  const plain = (text) => (prefix ? text.replaceAll(prefix, '') : text);
  const run = async (...args) => {
    const { exitCode, stdout, stderr } = await app(...args);
    return { exitCode, stdout: plain(stdout), stderr: plain(stderr) };
  };
  return {
    name,
    app,
    run,
    install: (...more) => run('install', ...flags, ...more),
    upgrade: (...more) => run('upgrade', name, '--wait', ...more),
    status: async () => JSON.parse((await run('status', name, '--format', 'json')).stdout),
  };
}

/** What holds on every orchestrator. */
export function waitingCases(target) {
  it('rolls out in order, and leaves the dependants of a failure untouched', async () => {
    const { install, upgrade, status, run, name } = installation(
      target,
      {
        db: shell('sleep 2; touch /tmp/up; sleep 1000', {
          healthcheck: { ...check('test -f /tmp/up').healthcheck, start_period: '30s' },
        }),
        migrate: job('echo migrating; exit ${code}', after('db', 'service_healthy')),
        web: server({ environment: { V: '${code}' }, ...after('migrate', 'service_completed_successfully') }),
        side: server({ depends_on: ['db'], deploy: { mode: 'global' } }),
        batch: shell('true', { deploy: { mode: 'replicated-job', replicas: 2 } }),
        off: server({ deploy: { replicas: 0 } }),
      },
      'code: 0',
    );
    const first = await install('--wait');
    expect(first, first.stderr).toMatchObject({ exitCode: 0 });
    expect(first.stderr).not.toContain('depends_on');
    expect(first.stderr).toMatch(
      /^web: waiting for migrate to complete$.*^db: ready$.*^migrate: completed$.*^web: ready$/ms,
    );
    expect(first.stdout).toMatch(/ db\n.* side\n.* migrate\n.* web\n/s);
    expect(await status()).toMatchObject({ status: 'Ready', components: { migrate: { status: 'Ready' } } });
    expect((await run('status', name)).stdout).not.toContain('\n\n');

    const broken = await upgrade('-s', 'code=3');
    expect(broken.exitCode).toBe(1);
    expect(broken.stderr).toMatch(
      /service migrate failed: .*it exited with code 3. Its last log lines:\n {2}\| migrating\n/,
    );
    expect(broken.stderr).toContain('the service web was left as it was, waiting for migrate to complete');
    expect(broken.stdout.replace(/\(id: \w{25}\)/g, '')).not.toContain('web');

    const mended = await upgrade('-s', 'code=00');
    expect(mended, mended.stderr).toMatchObject({ exitCode: 0, stdout: expect.stringContaining(' web') });
  });

  it('does not take old containers, or a second try, for success', async () => {
    const deploy = { update_config: { order: 'start-first' }, restart_policy: { delay: '1s' } };
    const web = shell('seq 100; cat /run/secrets/pepper; echo; sleep ${life}; exit 7', { deploy, secrets: ['pepper'] });
    const secrets = { pepper: { file: './pepper.txt' } };
    const { install, upgrade, run, name } = installation(target, { web }, 'life: 1000', { secrets });
    expect((await install('--wait')).exitCode).toBe(0);
    for (const _ of ['first', 'again']) {
      const { exitCode, stderr } = await upgrade('-s', 'life=1');
      expect(stderr).toMatch(/service web failed: .*it exited with code 7.*\| 100\n {2}\| \*{6}\n/s);
      expect(stderr).not.toMatch(new RegExp(`${PEPPER}|\\| 50\n`));
      expect(exitCode).toBe(1);
    }
    const listed = (await run('list')).stdout;
    expect(listed).toMatch(/upgrade +failed/);
    await run('status', name);
    expect((await run('list')).stdout).toMatch(/upgrade +failed/);
  });

  it('names each cause, in the wait and in the status', async () => {
    const causes = {
      // It restarts so fast that Swarm has dropped the task that failed, and its logs, long before the wait ends.
      crash: [
        shell('echo boom; exit 2', { deploy: { restart_policy: { delay: '1s' } } }),
        /it keeps crashing: it exited with code 2/,
      ],
      sick: [server(check('false')), /its healthcheck fails/],
      ghost: [{ image: `${process.env.RIG_REGISTRY}/absent:1` }, /its image cannot be pulled: .*absent/],
      huge: [
        server({ deploy: { resources: { reservations: { memory: '900G' } } } }),
        /it cannot be placed: .*insufficient/i,
      ],
    };
    // A failure that no service requires does not end the wait, so one wait shows them all.
    const optional = Object.keys(causes).map((key) => [key, { condition: 'service_healthy', required: false }]);
    const services = Object.fromEntries(Object.entries(causes).map(([key, [service]]) => [key, service]));
    const web = server({ depends_on: Object.fromEntries(optional) });
    const { install, status, run, name } = installation(target, { ...services, web });

    const { exitCode, stderr } = await install('--wait', '--resolve-image', 'never');
    for (const [key, [, cause]] of Object.entries(causes)) {
      expect(stderr).toMatch(new RegExp(`Error: the service ${key} failed: ${cause.source}`, 'i'));
    }
    expect(stderr).toContain('  | boom\n');
    expect(stderr).toContain('web: ready\n');
    expect(exitCode).toBe(1);

    const report = await status();
    expect(report).toMatchObject({ status: 'Failed', components: { web: { status: 'Ready' } } });
    expect(report.components.huge).toMatchObject({ status: 'Failed', message: expect.stringMatching(causes.huge[1]) });
    expect(report.components.crash.status).not.toBe('Ready');
    expect((await run('status', name)).stdout).toMatch(/\n\n.*^huge: Failed: it cannot be placed/ms);
  });

  it('says what it waited for when the time is up', async () => {
    const { install } = installation(target, {
      slow: job('sleep 1000'),
      web: server(after('slow', 'service_completed_successfully')),
    });
    const { exitCode, stderr } = await install('--wait', '--timeout', '2s');
    expect(stderr).toMatch(/the service slow is not ready after 2s: (starting|started|running)/);
    expect(stderr).toContain('the service web was left as it was, waiting for slow to complete');
    expect(exitCode).toBe(1);
  });
}
