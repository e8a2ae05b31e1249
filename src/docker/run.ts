import { once } from 'node:events';
import { Readable, Writable } from 'node:stream';
import type Dockerode from 'dockerode';

type Output = Readonly<Record<'stdout' | 'stderr', (chunk: Buffer) => void>>;

/** Starts a container and gives its exit code. The signal stops it, by force after the grace period. */
export async function runToEnd(
  container: Dockerode.Container,
  streams: Output,
  signal: AbortSignal | undefined,
  graceSeconds: number,
): Promise<number> {
  const output = await container.attach({ stream: true, stdout: true, stderr: true });
  container.modem.demuxStream(output, writerTo(streams.stdout), writerTo(streams.stderr));
  const drained = once(output, 'end').catch(() => undefined);

  const stop = () => void container.stop({ t: graceSeconds }).catch(() => undefined);
  try {
    signal?.throwIfAborted();
    await container.start();
    if (signal?.aborted) stop();
    signal?.addEventListener('abort', stop);
    const [{ StatusCode }] = await Promise.all([container.wait(), drained]);
    return Number(StatusCode);
  } finally {
    signal?.removeEventListener('abort', stop);
    // The engine never ends the output of a container that did not start, and that would keep this process alive.
    if (output instanceof Readable) output.destroy();
  }
}

const writerTo = (write: (chunk: Buffer) => void) =>
  new Writable({
    write(chunk, _encoding, done) {
      write(chunk);
      done();
    },
  });
