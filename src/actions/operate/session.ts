import type { Readable, Writable } from 'node:stream';
import type { ReadStream } from 'node:tty';
import { errorCode, errorMessage, StowageError } from '../../base/errors.ts';
import type { RemoteProcess, TerminalSize } from '../../clients/net/process.ts';
import type { Reporter } from '../host.ts';
import type { StartProcess } from './replica.ts';

export interface SessionStreams {
  /** Without it, the command has no input. */
  readonly stdin?: Readable;
  /** By default the output goes to the reporter. Neither stream is ended. */
  readonly stdout?: Writable;
  readonly stderr?: Writable;
  /** Gives the command a terminal. If `stdin` is one, it is raw meanwhile, and the size is that of `stdout`. */
  readonly tty?: boolean;
}

/** What a shell gives for a command whose reader has left. */
const BROKEN_PIPE = 141;
const END_OF_TRANSMISSION = Buffer.of(4);
const PATIENCE_MS = 3000;

/** Connects a command to the user's streams until it ends, and gives its exit code. */
export async function runSession(
  start: StartProcess,
  command: readonly string[],
  streams: SessionStreams,
  { reporter, signal }: { readonly reporter: Reporter; readonly signal?: AbortSignal },
): Promise<number> {
  const { stdin, tty = false } = streams;
  const screen: (Writable & Partial<TerminalSize>) | undefined = streams.stdout;
  const keyboard: (Readable & Partial<Pick<ReadStream, 'isRaw' | 'setRawMode'>>) | undefined = tty ? stdin : undefined;
  const size = (): TerminalSize => ({ columns: screen?.columns || 80, rows: screen?.rows || 24 });
  const canceled = () => new StowageError('exec was canceled, and its command may run on', { code: 'canceled' });
  if (signal?.aborted) throw canceled();

  const remote = await start({ command, hasInput: stdin !== undefined, terminal: tty ? size() : undefined });
  const resize = () => remote.resize(size());
  const wasRaw = keyboard?.isRaw ?? false;
  signal?.addEventListener('abort', remote.disconnect);
  if (signal?.aborted) remote.disconnect();
  if (tty) screen?.on('resize', resize);
  keyboard?.setRawMode?.(true);
  const stopInput = stdin && forwardInput(stdin, remote, tty, reporter);
  try {
    for await (const { stream, data } of remote.output) {
      const to = streams[stream];
      if (!to) reporter[stream](data);
      else if (!(await written(to, data))) return BROKEN_PIPE;
    }
    if (signal?.aborted) throw canceled();
    return await remote.exitCode();
  } catch (cause) {
    if (signal?.aborted) throw canceled();
    throw cause instanceof StowageError
      ? cause
      : new StowageError(`exec was cut off: ${errorMessage(cause)}`, { cause });
  } finally {
    stopInput?.();
    keyboard?.setRawMode?.(wasRaw);
    screen?.off('resize', resize);
    signal?.removeEventListener('abort', remote.disconnect);
    remote.disconnect();
  }
}

/** False if the reader has left. */
const written = (to: Writable, data: Buffer) =>
  new Promise<boolean>((resolve, reject) =>
    to.write(data, (error) => (!error || errorCode(error) === 'EPIPE' ? resolve(!error) : reject(error))),
  );

/** Gives the function that stops it, and leaves the rest of the input unread. */
function forwardInput(stdin: Readable, remote: RemoteProcess, tty: boolean, { warn }: Reporter): () => void {
  let [isStopped, isMidLine] = [false, false];
  let timer: NodeJS.Timeout | undefined;
  const pass = async (chunk: Buffer | string) => {
    const data = Buffer.from(chunk);
    isMidLine = data.at(-1) !== 0x0a;
    stdin.pause();
    await remote.write(data);
    if (!isStopped) stdin.resume();
  };
  const end = () => {
    // A terminal's input is never closed. Ctrl-D ends it, and in the middle of a line it takes two.
    if (tty)
      void remote.write(isMidLine ? Buffer.concat([END_OF_TRANSMISSION, END_OF_TRANSMISSION]) : END_OF_TRANSMISSION);
    else if (remote.endInput) remote.endInput();
    else {
      const message = 'this cluster cannot tell the command that its input has ended, so it may wait for ever';
      timer = setTimeout(() => warn({ message, hint: 'That takes Kubernetes 1.30.' }), PATIENCE_MS);
    }
  };
  if (stdin.readableEnded) end();
  stdin.on('data', pass).once('end', end).once('error', end).resume();
  return () => {
    isStopped = true;
    clearTimeout(timer);
    stdin.off('data', pass).off('end', end).off('error', end).pause();
  };
}
