import type { Socket } from 'node:net';
import { Duplex } from 'node:stream';
import { execa } from 'execa';
import type { Address } from './endpoint.ts';

/** Reaches an engine as the Docker CLI does, through the user's own `ssh`, so their keys and settings apply. */
export function dialOverSsh({ hostname, port, user }: Extract<Address, { kind: 'ssh' }>): Duplex {
  const options = [...(user ? ['-l', user] : []), ...(port ? ['-p', port] : []), '-o', 'ConnectTimeout=30', '-T'];
  const ssh = execa('ssh', [...options, '--', hostname, 'docker', 'system', 'dial-stdio'], {
    buffer: { stdout: false, stderr: true },
    reject: false,
    // Its handlers would end this process on a signal, before the result is recorded. The pipe ends ssh.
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
