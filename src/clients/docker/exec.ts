import type Dockerode from 'dockerode';
import { errorCode, StowageError } from '../../base/errors.ts';
import { waitUntil } from '../../base/retry.ts';
import type { OutputChunk, ProcessRequest, RemoteProcess, TerminalSize } from '../net/process.ts';
import { takeOver } from './container.ts';
import type { Engine } from './engine.ts';
import { readOutput } from './frames.ts';

/** The engine notes the exit code a moment after the output has ended. */
const EXIT_TIMEOUT_MS = 10_000;

export async function execInContainer(
  engine: Engine,
  container: string,
  { command, hasInput, terminal }: ProcessRequest,
  user?: string,
): Promise<RemoteProcess> {
  const screen = { Tty: Boolean(terminal), ConsoleSize: terminal && [terminal.rows, terminal.columns] };
  const body = { Cmd: command, User: user, AttachStdin: hasInput, AttachStdout: true, AttachStderr: true, ...screen };
  // dockerode would also copy the command into the URL, which engines and proxies log.
  const exec = await engine.client
    .getContainer(container)
    .exec({ _query: {}, _body: body } as Dockerode.ExecCreateOptions);
  const connection = await takeOver(engine, `/exec/${exec.id}/start`, screen);
  if (!connection) {
    throw new StowageError(`the engine at ${engine.host} did not attach to the command`, {
      hint: 'Check that the container still runs, and that a proxy in front of the engine passes upgraded connections.',
    });
  }
  const resize = ({ columns, rows }: TerminalSize) => void exec.resize({ w: columns, h: rows }).catch(() => {});
  // Engines before 23.0 do not know `ConsoleSize`.
  if (terminal) resize(terminal);

  // Node discards what a socket has read once a write fails, as one does when the command ends with input left over.
  async function* output(from: AsyncIterable<Buffer>): AsyncGenerator<OutputChunk> {
    try {
      yield* readOutput(from, Boolean(terminal));
    } catch (error) {
      if (!hasInput || !['EPIPE', 'ECONNRESET'].includes(errorCode(error) ?? '')) throw error;
    }
  }
  return {
    output: output(connection),
    write: (data) => new Promise((resolve) => connection.write(data, () => resolve())),
    endInput: () => void connection.end(),
    resize,
    async exitCode() {
      const read = async () => (await exec.inspect()).ExitCode;
      await waitUntil(async () => (await read()) !== null, EXIT_TIMEOUT_MS);
      const code = await read();
      if (code !== null) return code;
      throw new StowageError('the connection to the engine ended before the command did', { code: 'unreachable' });
    },
    disconnect: () => void connection.destroy(),
  };
}
