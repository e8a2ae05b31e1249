import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { connect, createServer } from 'node:net';
import { hostname } from 'node:os';
import { errorCode } from '../errors.ts';

// A beacon is a listening socket. The kernel closes it when its process ends, and answers for a process that is
// suspended, so it proves life where a process ID or a timestamp only suggests it.

/** Names the kernel that runs this process. A beacon can be seen only from under the same one. */
export function thisKernel(): string | undefined {
  if (process.platform !== 'linux') return `${process.platform} ${hostname()}`;
  try {
    return readFileSync('/proc/sys/kernel/random/boot_id', 'utf8').trim();
  } catch {
    return undefined;
  }
}

export const beaconFile = (id: string): string => `.${id}.sock`;

/** Gives the function that puts the beacon out, or nothing on a file system that cannot hold a socket. */
export async function lightBeacon(folder: string, id: string): Promise<(() => Promise<void>) | undefined> {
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

export async function isLit(folder: string, id: string): Promise<boolean | undefined> {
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
  return { path: `/proc/self/fd/${handle.fd}/${beaconFile(id)}`, close: () => handle.close() };
}
