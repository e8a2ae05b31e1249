import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { baseImage, helloUser, inRig, run, stackObjects } from './support/index.ts';

const SOCKET = ['-v', '/var/run/docker.sock:/var/run/docker.sock'];

/** Runs an invocation image as a person would, with nothing but `docker run`. */
const byHand = (image, env, ...flags) =>
  run('docker', [
    'run',
    '--rm',
    '--network=none',
    ...Object.entries(env).flatMap(([name, value]) => ['-e', `${name}=${value}`]),
    ...flags,
    image,
  ]);

async function bundled() {
  const user = await helloUser();
  await user.app.ok('bundle');
  const act = (CNAB_ACTION, env, ...flags) =>
    byHand(`${user.name}:0.1.0-invoc`, { CNAB_ACTION, CNAB_INSTALLATION_NAME: user.name, ...env }, ...flags);
  return { ...user, act };
}

describe.skipIf(!inRig())('the run tool, by hand', () => {
  test('runs the whole life cycle with only the socket', async () => {
    const { act, name, answers } = await bundled();
    expect(await act('install', {}, ...SOCKET)).toMatchObject({
      exitCode: 0,
      stderr: expect.stringMatching(/^Once they are up.*\n {2}hello +http:\S+\n$/),
    });
    await answers('first');
    await act('upgrade', { docker_param2: 'by hand' }, ...SOCKET);
    await answers('by hand');
    for (const action of ['status', 'io.cnab.status', 'com.docker.app.status']) {
      expect((await act(action, {}, ...SOCKET)).stdout).toMatch(new RegExp(`^ID +NAME .*\n\\w{12} +${name}_hello `));
    }
    const services = JSON.parse((await act('io.cnab.status+json', {}, ...SOCKET)).stdout);
    expect(services).toMatchObject([{ Spec: { Name: `${name}_hello` }, ServiceStatus: { DesiredTasks: 1 } }]);
    await act('uninstall', {}, ...SOCKET);
    expect(await stackObjects(name, 'network')).toEqual([]);
  });

  test('uninstalls even with values that do not render', async () => {
    const { act, name } = await bundled();
    await act('install', {}, ...SOCKET);
    const result = await act('uninstall', { docker_param1: 'no port' }, ...SOCKET);
    expect(result).toMatchObject({ exitCode: 0, stderr: expect.stringContaining('does not render') });
    expect(await stackObjects(name, 'service')).toEqual([]);
  });

  test('renders and inspects as docker-app does, with no engine', async () => {
    const { act, app } = await bundled();
    expect((await act('render', { docker_param2: '' })).stdout).toBe(await app.ok('render', '-s', 'text='));
    expect((await act('com.docker.app.render', { DOCKER_RENDER_FORMAT: 'json' })).stdout).toBe(
      await app.ok('render', '--formatter', 'json'),
    );
    expect((await act('inspect')).stdout).toBe(await app.ok('inspect'));
  });

  test('takes its target from an exported context, else from DOCKER_HOST', async () => {
    const { act, app } = await bundled();
    const docker = (...args) => run('docker', ['--config', app.config, 'context', ...args], { cwd: app.cwd });
    await docker('create', 'moved', '--docker', 'host=unix:///moved.sock');
    await docker('export', 'moved', 'moved.tar');
    const socket = ['-v', '/var/run/docker.sock:/moved.sock'];
    const context = ['-v', `${join(app.cwd, 'moved.tar')}:/cnab/app/context.dockercontext`];
    expect((await act('status', { DOCKER_HOST: 'unix:///moved.sock' }, ...socket)).exitCode).toBe(0);
    expect((await act('status', { DOCKER_HOST: 'unix:///wrong.sock' }, ...socket, ...context)).exitCode).toBe(0);
  });

  test('says in one line what is missing', async () => {
    const { act } = await bundled();
    const cases = [
      [await act(''), 'CNAB_ACTION is not set'],
      [await act('dance'), 'there is no action "dance"'],
      [await act('install', { CNAB_INSTALLATION_NAME: '' }), 'CNAB_INSTALLATION_NAME is not set'],
      [await act('install'), '-v /var/run/docker.sock:/var/run/docker.sock'],
      [await byHand(baseImage('cnab-app-base'), { CNAB_ACTION: 'render' }), 'must hold exactly one .dockerapp package'],
    ];
    for (const [{ exitCode, stderr }, message] of cases) {
      expect({ exitCode, stderr }).toEqual({ exitCode: 1, stderr: expect.stringMatching(/^Error: .*\n$/) });
      expect(stderr).toContain(message);
    }
  });
});
