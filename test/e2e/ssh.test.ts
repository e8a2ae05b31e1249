import { once } from 'node:events';
import { describe, expect, test } from 'vitest';
import { docker, freePort, helloUser, inRig } from './support/index.ts';
import { installers, start } from './support/interrupted.ts';
import { shellBundle } from './support/shell-bundle.ts';
import { hasSshServer, startSshServer } from './support/ssh.ts';

describe.skipIf(!inRig() || !hasSshServer())('an engine behind ssh://', () => {
  test('runs the installer and is its target', async () => {
    const [{ host, env }, { app, name, answers }] = [await startSshServer(), await helloUser()];
    await docker('--config', app.config, 'context', 'create', 'far', '--docker', `host=${host}`);
    expect((await app('install', '--target-context', 'far', { env })).stderr).toContain('with --context far.');

    expect(await app.ok('--context', 'far', 'install', { env })).toContain(`Creating service ${name}_hello`);
    await answers('first');
    await app.ok('upgrade', name, '--target-context', 'far', '--driver', 'local', '--set', 'text=local', { env });
    await answers('local');
    await app.ok('--context', 'far', 'uninstall', name, { env });
  });

  test('has its installer stopped by a signal, which is recorded', async () => {
    const { host, env } = await startSshServer();
    const { app, name } = await shellBundle(`trap 'exit 1' TERM; echo waiting; while :; do sleep 0.1; done`);
    const child = start(app, ['-H', host, 'install', 'bundle.json'], { env });
    await once(child.stdout, 'data');
    child.kill('SIGTERM');
    expect(await child).toMatchObject({ exitCode: 143, stderr: expect.stringContaining('install was canceled') });
    expect(await installers(name)).toEqual([]);
  });

  test("gives ssh's own reason when it cannot be reached", async () => {
    const { app } = await helloUser();
    const { stderr } = await app('-H', `ssh://127.0.0.1:${await freePort()}`, 'bundle');
    expect(stderr).toMatch(/^Error: cannot reach .*Connection refused.*\n$/);
  });
});
