import type { Duplex } from 'node:stream';
import * as v from 'valibot';
import { createWebSocketStream, WebSocket } from 'ws';
import { StowageError } from '../../base/errors.ts';
import type { OutputChunk, ProcessRequest, RemoteProcess, TerminalSize } from '../net/process.ts';
import type { Address } from './address.ts';
import type { Cluster } from './cluster.ts';
import { openStream } from './stream.ts';

/** Each message starts with the number of its channel. */
const CHANNELS = { stdin: 0, stdout: 1, stderr: 2, status: 3, resize: 4, close: 255 };
/** Only the first, from Kubernetes 1.30 on, has the channel that closes another. */
const PROTOCOLS = ['v5.channel.k8s.io', 'v4.channel.k8s.io'];
const HANDSHAKE_TIMEOUT_MS = 30_000;
/** A load balancer drops a connection that is idle for long. */
const PING_MS = 20_000;
/**
 * No more input is sent ahead of what the server has read. A write that is still under way when the command ends would
 * fail, and take the unread exit status with it.
 */
const WINDOW_BYTES = 128 * 1024;
/** What a shell, and Docker, give for a command that is missing or cannot be run. */
const [NOT_FOUND, NOT_RUNNABLE] = [127, 126];

const statusSchema = v.pipe(
  v.string(),
  v.parseJson(),
  v.object({
    status: v.string(),
    message: v.optional(v.string(), ''),
    details: v.optional(
      v.object({ causes: v.optional(v.array(v.object({ reason: v.optional(v.string()), message: v.string() }))) }),
    ),
  }),
);

export async function execInPod(
  cluster: Cluster,
  pod: Address,
  container: string,
  { command, hasInput, terminal }: ProcessRequest,
): Promise<RemoteProcess> {
  const flags = { stdin: `${hasInput}`, stdout: 'true', stderr: `${!terminal}`, tty: `${Boolean(terminal)}` };
  const { socket, messages } = await openStream<{ socket: WebSocket; messages: Duplex }>(
    cluster,
    { pod, subresource: 'exec', query: { container, command, ...flags } },
    ({ path, ...route }) =>
      new Promise((resolve, reject) => {
        // The agent knows the server, and does the TLS.
        const options = { ...route, handshakeTimeout: HANDSHAKE_TIMEOUT_MS, perMessageDeflate: false };
        const socket = new WebSocket(`ws://cluster${path}`, PROTOCOLS, options);
        const messages = createWebSocketStream(socket, { readableObjectMode: true }).on('error', reject);
        socket.once('open', () => resolve({ stream: { socket, messages } }));
        socket.once('unexpected-response', (_request, refusal) => resolve({ refusal }));
      }),
  );
  const pings = setInterval(() => socket.ping(undefined, undefined, () => {}), PING_MS).unref();
  socket.once('close', () => clearInterval(pings));
  const send = (channel: number, data: Buffer) =>
    new Promise<void>((resolve) => socket.send(Buffer.concat([Buffer.of(channel), data]), () => resolve()));
  const resize = ({ columns, rows }: TerminalSize) =>
    void send(CHANNELS.resize, Buffer.from(JSON.stringify({ Width: columns, Height: rows })));
  if (terminal) resize(terminal);

  let unconfirmed = 0;
  let ending: Ending | undefined;
  async function* output(): AsyncGenerator<OutputChunk> {
    let status = '';
    for await (const message of messages as AsyncIterable<Buffer>) {
      const [channel, data] = [message[0], message.subarray(1)];
      if (data.length === 0) continue;
      if (channel !== CHANNELS.status) yield { stream: channel === CHANNELS.stderr ? 'stderr' : 'stdout', data };
      else status += data.toString();
      ending = status ? endingOf(status) : undefined;
      if (ending) break;
    }
    if (ending?.complaint)
      yield { stream: 'stderr', data: Buffer.from(`${ending.complaint}${terminal ? '\r' : ''}\n`) };
  }
  return {
    output: output(),
    async write(data) {
      await send(CHANNELS.stdin, data);
      unconfirmed += data.length;
      if (unconfirmed < WINDOW_BYTES) return;
      unconfirmed = 0;
      await roundTrip(socket);
    },
    endInput: socket.protocol === PROTOCOLS[0] ? () => void send(CHANNELS.close, Buffer.of(CHANNELS.stdin)) : undefined,
    resize,
    async exitCode() {
      if (ending) return ending.exitCode;
      throw new StowageError('the connection to the cluster ended before the command did', { code: 'unreachable' });
    },
    disconnect: () => socket.terminate(),
  };
}

const roundTrip = (socket: WebSocket) =>
  new Promise<void>((resolve) => {
    const done = () => {
      socket.off('pong', done).off('close', done);
      resolve();
    };
    socket.on('pong', done).on('close', done);
    socket.ping(undefined, undefined, (error) => error && done());
  });

interface Ending {
  readonly exitCode: number;
  /** Why the command did not start. */
  readonly complaint?: string;
}

/** Nothing until the whole status has come. */
function endingOf(text: string): Ending | undefined {
  const parsed = v.safeParse(statusSchema, text);
  if (!parsed.success) return undefined;
  const { status, message, details } = parsed.output;
  if (status === 'Success') return { exitCode: 0 };
  const code = details?.causes?.find(({ reason }) => reason === 'ExitCode')?.message;
  if (code) return { exitCode: Number(code) };
  const [complaint] = /exec:? .*(?:not found|no such file|permission denied|is a directory).*/is.exec(message) ?? [];
  if (!complaint) throw new StowageError(`cannot run the command: ${message}`);
  const exitCode = /not found|no such file/i.test(complaint) ? NOT_FOUND : NOT_RUNNABLE;
  return { exitCode, complaint: complaint.replace(/^.*(?=exec: ")/s, '') };
}
