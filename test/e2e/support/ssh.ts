import { chmodSync, existsSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { onTestFinished } from 'vitest';
import { available } from '../../support/available.ts';
import { scratch, writeFiles } from '../../support/files.ts';
import { eventually, freePort } from './network.ts';

const SSHD = '/usr/sbin/sshd';

export const hasSshServer = () => available('an SSH server', existsSync(SSHD));

/** A real SSH server whose `docker` uses the engine at `dockerHost`, and a PATH on which `ssh` has the key for it. */
export async function startSshServer(dockerHost = process.env.DOCKER_HOST) {
  const [cwd, port] = [scratch(), await freePort()];
  for (const key of ['host', 'user']) await execa('ssh-keygen', ['-q', '-t', 'ed25519', '-N', '', '-f', key], { cwd });
  writeFiles(cwd, {
    server: `ListenAddress 127.0.0.1:${port}\nHostKey ${cwd}/host\nAuthorizedKeysFile ${cwd}/user.pub\nStrictModes no\nUsePAM yes\nPidFile none
SetEnv "PATH=${process.env.PATH}" DOCKER_HOST=${dockerHost} DOCKER_CONFIG=${cwd}/docker\n`,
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
