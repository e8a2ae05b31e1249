import { once } from 'node:events';
import { Readable, Writable } from 'node:stream';
import type Dockerode from 'dockerode';

type Output = Readonly<Record<'stdout' | 'stderr', (chunk: Buffer) => void>>;

interface RunOptions {
  /** Stops the container, by force after the grace period. */
  readonly signal?: AbortSignal;
  readonly graceSeconds: number;
  /** The connection to the container's output, if there is one already. */
  readonly attached?: Readable;
}

/** Starts a container and gives its exit code. */
export async function runToEnd(container: Dockerode.Container, streams: Output, options: RunOptions): Promise<number> {
  const { signal, graceSeconds, attached } = options;
  const output = attached ?? (await container.attach({ stream: true, stdout: true, stderr: true }));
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
