import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { connect, createServer } from 'node:net';
import { hostname } from 'node:os';
import { errorCode } from '../errors.ts';

// A process proves that it is alive by listening on a socket. The kernel closes the socket when the process ends, and
// answers for one that is suspended. A process ID or a timestamp would only be a guess.

/** Names the kernel that runs this process. A socket can be reached only under the same kernel. */
export function thisKernel(): string | undefined {
  if (process.platform !== 'linux') return `${process.platform} ${hostname()}`;
  try {
    return readFileSync('/proc/sys/kernel/random/boot_id', 'utf8').trim();
  } catch {
    return undefined;
  }
}

export const socketFile = (id: string): string => `.${id}.sock`;

/** Gives the function that closes the socket, or nothing on a file system that cannot hold a socket. */
export async function listenWhileAlive(folder: string, id: string): Promise<(() => Promise<void>) | undefined> {
  const address = await openAddress(folder, id);
  const server = createServer((socket) => socket.destroy()).unref();
  try {
    await once(server.listen(address.path), 'listening');
  } catch {
    return address.close().then(() => undefined);
  }
  server.on('error', () => {});
  return async () => {
    await once(server.close(), 'close');
    await address.close();
  };
}

/** Gives `undefined` if there is no telling. */
export async function isListening(folder: string, id: string): Promise<boolean | undefined> {
  const address = await openAddress(folder, id);
  const socket = connect(address.path);
  try {
    await once(socket, 'connect');
    return true;
  } catch (error) {
    return VERDICTS.get(errorCode(error));
  } finally {
    socket.destroy();
    await address.close();
  }
}

/** Any other error, such as a lack of permission, proves nothing. */
const VERDICTS = new Map<string | undefined, boolean>([
  ['ECONNREFUSED', false],
  ['ENOENT', false],
  // The queue of a suspended process is full.
  ['EAGAIN', true],
]);

/** A socket's path may have only about 100 bytes, which the folder's own path exceeds. */
async function openAddress(folder: string, id: string): Promise<{ path: string; close(): Promise<void> }> {
  if (process.platform !== 'linux') {
    const path = process.platform === 'win32' ? `\\\\.\\pipe\\stowage-${id}` : `/tmp/stowage-${id}.sock`;
    return { path, close: async () => {} };
  }
  // In the folder itself, every container that shares the folder can reach it.
  const handle = await open(folder, 'r');
  return { path: `/proc/self/fd/${handle.fd}/${socketFile(id)}`, close: () => handle.close() };
}
