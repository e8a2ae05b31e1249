import type { Socket } from 'node:net';
import { Duplex } from 'node:stream';
import { execa } from 'execa';
import { shellWord } from '../../base/text/shell.ts';
import type { SshAddress } from './endpoint.ts';

const QUESTION_TIMEOUT_MS = 40_000;

function sshArguments({ hostname, port, user }: SshAddress, command: readonly string[]): string[] {
  const options = [...(user ? ['-l', user] : []), ...(port ? ['-p', port] : []), '-o', 'ConnectTimeout=30', '-T'];
  return [...options, '--', hostname, ...command.map(shellWord)];
}

/**
 * The socket that `docker` uses on the far side, where DOCKER_HOST or a context may name another than the standard one.
 * A key that is restricted to the one command that connects gets no answer.
 */
export async function defaultSocketOverSsh(address: SshAddress): Promise<string | undefined> {
  const question = ['docker', 'context', 'inspect', '--format', '{{.Endpoints.docker.Host}}'];
  const options = { stdin: 'ignore', reject: false, timeout: QUESTION_TIMEOUT_MS } as const;
  const { stdout } = await execa('ssh', sshArguments(address, question), options);
  return /^unix:\/\/(\/.+)$/m.exec(stdout ?? '')?.[1];
}

/** Reaches an engine as the Docker CLI does, through the user's own `ssh`, so their keys and settings apply. */
export function dialOverSsh(address: SshAddress): Duplex {
  const host = address.socket ? [`--host=unix://${address.socket}`] : [];
  const ssh = execa('ssh', sshArguments(address, ['docker', ...host, 'system', 'dial-stdio']), {
    buffer: { stdout: false, stderr: true },
    reject: false,
    // execa's cleanup would end this process on a signal, before the result is recorded. ssh ends when its pipe closes.
    cleanup: false,
  });
  const stream = new Duplex({
    read: () => void ssh.stdout.resume(),
    write: (chunk, _encoding, done) => void ssh.stdin.write(chunk, () => done()),
    final: (done) => void ssh.stdin.end(() => done()),
    destroy: (error, done) => {
      ssh.kill();
      done(error);
    },
  });
  ssh.stdout.on('data', (chunk) => stream.push(chunk) || ssh.stdout.pause());
  void ssh.then(({ failed, stderr, code }) => {
    const reason = code === 'ENOENT' ? 'ssh is not installed' : stderr.trim().split('\n').at(-1);
    if (failed) stream.destroy(new Error(reason || 'ssh failed'));
    else stream.push(null);
  });

  // An HTTP agent treats its connections as sockets: an idle one must not keep the process alive.
  const handles = [ssh, ...([ssh.stdin, ssh.stdout, ssh.stderr] as Socket[])];
  const forEachHandle = (method: 'ref' | 'unref') => () => {
    for (const handle of handles) handle[method]?.();
  };
  const ignore = () => stream;
  return Object.assign(stream, {
    ref: forEachHandle('ref'),
    unref: forEachHandle('unref'),
    setKeepAlive: ignore,
    setNoDelay: ignore,
    setTimeout: ignore,
  });
}
