import { once } from 'node:events';
import { chmodSync, rmSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { sampleBundle, withParameters } from '../support/bundle.ts';
import { BUSYBOX, docker, dockerApp, eventually, inRig, removeImages, uniqueName } from './support/index.ts';
import { installers, lastAction, removeInstallers, start } from './support/interrupted.ts';

// With WAIT set, and for `status`, it runs until /go holds the status to exit with.
const RUN = `#!/bin/sh
trap 'exit 1' TERM
printf %s "$WAIT" > /cnab/app/outputs/state
[ -z "$WAIT" ] && [ "$CNAB_ACTION" != io.cnab.status ] && exit 0
until [ -s /go ]; do echo waiting; sleep 0.1; done
exit "$(cat /go)"
`;

async function installed() {
  const name = uniqueName('lock');
  const repository = `${process.env.RIG_REGISTRY}/${name}`;
  const image = `${repository}:1`;
  onTestFinished(() => removeInstallers(name).then(() => removeImages(repository)));
  const { definitions, parameters } = withParameters({
    WAIT: { schema: { type: 'string', default: '' } },
    TOKEN: { schema: { type: 'string', writeOnly: true } },
  });
  const bundle = sampleBundle({
    name,
    invocationImages: [{ imageType: 'docker', image }],
    actions: { 'io.cnab.status': { modifies: false } },
    definitions: { ...definitions, text: { type: 'string' } },
    parameters,
    outputs: { state: { definition: 'text', path: '/cnab/app/outputs/state' } },
  });
  const Dockerfile = `FROM ${BUSYBOX}\nLABEL name=${name}\nCOPY run /cnab/app/run\n`;
  const app = dockerApp({ 'bundle.json': JSON.stringify(bundle), Dockerfile, run: RUN });
  chmodSync(join(app.cwd, 'run'), 0o755);
  await docker('build', '--quiet', '--tag', image, app.cwd);
  await app.ok('install', 'bundle.json', '-s', 'TOKEN=secret');

  /** Starts a command, and returns once its installer waits. */
  const waiting = async (args = ['upgrade', name, '-s', 'WAIT=yes'], options = {}) => {
    const child = start(app, args, options);
    const early = child.then(({ stderr }) => new Error(`it ended early: ${stderr}`));
    expect(await Promise.race([once(child.stdout, 'data'), early])).not.toBeInstanceOf(Error);
    // The engine lists it as running only a moment after it has started.
    await eventually(async () => (await installers(name, 'running')).length > 0);
    const end = (signal) => {
      child.kill(signal);
      return child;
    };
    return { child, end };
  };
  const finish = async (status) => {
    const [id] = await installers(name, 'running');
    await docker('exec', '--detach', id, 'sh', '-c', `echo ${status} > /go`);
    await eventually(async () => (await installers(name, 'running')).length === 0);
  };
  return { app, name, repository, waiting, finish };
}

describe.skipIf(!inRig())('an action', () => {
  test('keeps others off its installation, and off no other, from any PID and network namespace', async () => {
    const { app, name, waiting, finish } = await installed();
    const { child } = await waiting();
    const holder = `upgrade is in progress (pid ${child.pid} on host ${hostname()}, since 20`;
    const refusal = { exitCode: 1, stderr: expect.stringContaining(holder) };
    expect(await app('install', 'bundle.json')).toMatchObject(refusal);
    expect(await app('uninstall', name, '--force')).toMatchObject(refusal);
    const wrapper = ['unshare', '--pid', '--net', '--fork', '--mount-proc'];
    expect(await start(app, ['upgrade', name], { wrapper })).toMatchObject(refusal);
    await app.ok('install', 'bundle.json', '--name', `${name}-2`);
    expect(await lastAction(app, name)).toMatchObject({ action: 'upgrade', status: 'running' });
    await finish(0);
    expect(await child).toMatchObject({ exitCode: 0 });
  });

  test('is recorded as canceled after a signal, leaves no container, and outlasts a closed output', async () => {
    const { app, name, waiting, finish } = await installed();
    for (const [signal, exitCode] of [
      ['SIGINT', 130],
      ['SIGTERM', 143],
      ['SIGHUP', 129],
    ]) {
      const { end } = await waiting();
      expect(await end(signal)).toMatchObject({
        exitCode,
        stderr: expect.stringMatching(/^Error: upgrade was canceled$/m),
      });
      expect(await installers(name)).toEqual([]);
      expect(await lastAction(app, name)).toMatchObject({ action: 'upgrade', status: 'canceled' });
    }
    const { child } = await waiting();
    child.stdout.destroy();
    const [id] = await installers(name, 'running');
    await docker('exec', id, 'sh', '-c', 'echo unread > /proc/1/fd/1');
    await finish(0);
    expect(await child).toMatchObject({ exitCode: 0, stderr: expect.not.stringContaining('Error') });
    expect(await lastAction(app, name)).toMatchObject({ action: 'upgrade', status: 'succeeded' });
  });

  test('that is killed gets the result and the outputs of its installer from the next command', async () => {
    const { app, name, waiting, finish } = await installed();
    for (const [exit, status] of [
      [0, 'succeeded'],
      [3, 'failed'],
      [143, 'canceled'],
      [undefined, 'canceled'],
    ]) {
      await (await waiting(['upgrade', name, '-s', `WAIT=${status}`])).end('SIGKILL');
      if (exit !== undefined) await finish(exit);
      expect(await lastAction(app, name)).toMatchObject({ status, message: expect.stringContaining('interrupted') });
      expect(await installers(name)).toEqual([]);
      expect((await app.ok('outputs', name, 'state')).trim()).toBe(status);
    }
  });

  test('first removes the installer of a killed status, and spares that of a living one', async () => {
    const { app, name, waiting } = await installed();
    const { end } = await waiting(['status', name]);
    const orphans = await installers(name);
    await app.ok('upgrade', name);
    expect(await installers(name, 'running')).toEqual(orphans);
    await end('SIGKILL');
    await waiting();
    expect(await installers(name)).toEqual([expect.not.stringMatching(orphans[0])]);
  });

  test('that is killed fails no reading command when the store is read-only or the engine is away', async () => {
    const { app, name, waiting, finish } = await installed();
    await (await waiting()).end('SIGKILL');
    const listAfter = (mount) =>
      start(app, ['list'], { wrapper: ['unshare', '--mount', 'sh', '-c', `${mount} && exec "$@"`, 'sh'] });
    const readOnly = await listAfter('mount --bind -o ro "$DOCKER_CONFIG" "$DOCKER_CONFIG"');
    expect(readOnly).toMatchObject({ exitCode: 0, stdout: expect.stringContaining('running') });
    const noEngine = await listAfter('mount --bind /dev/null "${DOCKER_HOST#unix://}"');
    expect(noEngine).toMatchObject({ exitCode: 0, stdout: expect.stringContaining('unknown') });

    await finish(0);
    expect((await app.ok('outputs', name, 'state')).trim()).toBe('yes');
    expect(await lastAction(app, name)).toMatchObject({ status: 'succeeded' });
    expect(await installers(name)).toEqual([]);
  });

  test('can be given up with --force when the key is lost, and when the image is gone', async () => {
    const { app, name, repository } = await installed();
    const giveUp = async (reason, warning) => {
      expect(await app('uninstall', name)).toMatchObject({ exitCode: 1, stderr: expect.stringContaining(reason) });
      const forced = await app('uninstall', name, '--force');
      expect(forced).toMatchObject({ exitCode: 0, stderr: expect.stringContaining(warning) });
      expect(JSON.parse(await app.ok('list', '--format', 'json'))).toEqual([]);
    };
    rmSync(join(app.config, 'app', 'claims.key'));
    await giveUp('claims.key is missing', 'Going on without it');
    await app.ok('install', 'bundle.json');
    await removeImages(repository);
    await giveUp(`${name}:1`, 'may still be running');
  });
});
