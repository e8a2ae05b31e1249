import { once } from 'node:events';
import { Readable, Writable } from 'node:stream';
import type Dockerode from 'dockerode';
import { packTar } from '../archive/tar.ts';
import type { Driver, Streams } from '../cnab/driver.ts';
import type { Operation } from '../cnab/operation.ts';
import { STANDARD_SOCKET } from '../docker/endpoint.ts';
import { type Engine, engineMessage } from '../docker/engine.ts';
import { StowageError } from '../errors.ts';

/** What an installer may reach beyond its own container. */
export interface HostAccess {
  /** A socket on the engine's machine, which the installer finds at the standard path. */
  readonly socket?: string;
  readonly hostNetwork?: boolean;
}

const STOP_GRACE_SECONDS = 10;

/** Runs an operation in a container of an image that the engine already has. */
export class ContainerDriver implements Driver {
  readonly #engine: Engine;
  readonly #imageId: string;
  readonly #access: HostAccess;

  constructor(engine: Engine, imageId: string, access: HostAccess) {
    this.#engine = engine;
    this.#imageId = imageId;
    this.#access = access;
  }

  async run(operation: Operation, streams: Streams, signal?: AbortSignal): Promise<number> {
    let container: Dockerode.Container | undefined;
    try {
      container = await this.#engine.client.createContainer(this.#describe(operation));
      return await runToEnd(container, operation, streams, signal);
    } catch (cause) {
      if (signal?.aborted) throw new StowageError(`${operation.action} was canceled`, { cause });
      throw new StowageError(`cannot run ${operation.image.image}: ${engineMessage(cause)}`, { cause });
    } finally {
      await container?.remove({ force: true, v: true }).catch((error: unknown) => {
        streams.stderr(Buffer.from(`Warning: cannot remove the installer's container: ${engineMessage(error)}\n`));
      });
    }
  }

  #describe({ environment }: Operation): Dockerode.ContainerCreateOptions {
    const { socket, hostNetwork } = this.#access;
    return {
      Image: this.#imageId,
      Entrypoint: ['/cnab/app/run'],
      Env: [...environment].map(([name, value]) => `${name}=${value}`),
      // Only root is sure to be allowed to open the socket.
      User: socket ? '0:0' : undefined,
      HostConfig: {
        Mounts: socket ? [{ Type: 'bind', Source: socket, Target: STANDARD_SOCKET }] : [],
        NetworkMode: hostNetwork ? 'host' : undefined,
        // The output goes to the user alone, not to wherever the engine ships its logs.
        LogConfig: { Type: 'none', Config: {} },
      },
    };
  }
}

async function runToEnd(container: Dockerode.Container, { files }: Operation, streams: Streams, signal?: AbortSignal) {
  // Copies, unlike mounts, reach a remote engine, and edits to them never reach the originals.
  const archive = packTar([...files].map(([path, content]) => ({ path: path.slice(1), mode: 0o644, content })));
  await container.putArchive(archive, { path: '/' });

  const output = await container.attach({ stream: true, stdout: true, stderr: true });
  container.modem.demuxStream(output, writerTo(streams.stdout), writerTo(streams.stderr));
  const drained = once(output, 'end').catch(() => undefined);

  const stop = () => void container.stop({ t: STOP_GRACE_SECONDS }).catch(() => undefined);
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
