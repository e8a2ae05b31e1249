import { once } from 'node:events';
import { chmodSync, existsSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { describe, expect, onTestFinished, test } from 'vitest';
import { available } from '../support/available.ts';
import { scratch, writeFiles } from '../support/files.ts';
import { docker, eventually, freePort, helloUser, inRig } from './support/index.ts';
import { installers, start } from './support/interrupted.ts';
import { shellBundle } from './support/shell-bundle.ts';

const SSHD = '/usr/sbin/sshd';

/** A real SSH server in front of the rig's engine, and a PATH on which `ssh` has the key for it. */
async function startSshServer() {
  const [cwd, port] = [scratch(), await freePort()];
  for (const key of ['host', 'user']) await execa('ssh-keygen', ['-q', '-t', 'ed25519', '-N', '', '-f', key], { cwd });
  writeFiles(cwd, {
    server: `ListenAddress 127.0.0.1:${port}\nHostKey ${cwd}/host\nAuthorizedKeysFile ${cwd}/user.pub\nStrictModes no\nUsePAM yes\nPidFile none\n`,
    client: `IdentityFile ${cwd}/user\nUserKnownHostsFile ${cwd}/known\nStrictHostKeyChecking accept-new\nBatchMode yes\n`,
    'bin/ssh': `#!/bin/sh\nexec /usr/bin/ssh -F ${cwd}/client "$@"\n`,
  });
  chmodSync(join(cwd, 'bin/ssh'), 0o755);
  mkdirSync('/run/sshd', { recursive: true });
  const server = execa(SSHD, ['-D', '-e', '-f', join(cwd, 'server')], { reject: false });
  onTestFinished(() => void server.kill());
  await eventually(() => execa(join(cwd, 'bin/ssh'), ['-p', String(port), '127.0.0.1', 'true']));
  return { host: `ssh://root@127.0.0.1:${port}`, env: { PATH: `${cwd}/bin:${process.env.PATH}` } };
}

describe.skipIf(!inRig() || !available('an SSH server', existsSync(SSHD)))('an engine behind ssh://', () => {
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
