import { randomBytes } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { packTar, unpackTar } from '../../../src/base/archive/tar.ts';
import { ifMissing } from '../../../src/clients/docker/engine.ts';
import type { Mount } from '../../../src/compose/translate/swarm/spec.ts';
import { mapBounded } from '../../collections.ts';
import { withLabel } from '../api.ts';
import type { Swarm } from '../manager.ts';

// The engine copies files into and out of a container that has never run, and so into and out of its volumes.

/** On what exists only while an installation's folders are prepared: the name of the installation. */
export const PREPARES_LABEL = 'io.stowage.prepares';

export interface Description {
  readonly Image: string;
  readonly Entrypoint?: readonly string[];
  readonly Mounts?: readonly Mount[];
  readonly Binds?: readonly string[];
}

export interface Container {
  has(path: string): Promise<boolean>;
  /** The files at or under a path, by their paths from its parent. */
  read(path: string): Promise<Map<string, Buffer>>;
  write(archive: Buffer): Promise<void>;
  /** Gives the exit code. */
  run(): Promise<number>;
}

export async function withContainer<Result>(
  { api, stack }: Swarm,
  { Image, Entrypoint = ['none'], Mounts, Binds }: Description,
  work: (container: Container) => Promise<Result>,
): Promise<Result> {
  const HostConfig = { Mounts, Binds, NetworkMode: 'none' };
  const body = { Image, Entrypoint, User: '0', Labels: { [PREPARES_LABEL]: stack }, HostConfig };
  const address = `/containers/${(await api<{ Id: string }>('POST', '/containers/create', { body })).Id}`;
  const open = (method: 'GET' | 'HEAD', path: string) =>
    api<IncomingMessage>(method, `${address}/archive`, { query: { path }, isStream: true }).catch(ifMissing);
  try {
    return await work({
      has: async (path) => (await open('HEAD', path))?.resume() !== undefined,
      read: (path) => open('GET', path).then(async (found) => (found ? unpackTar(await buffer(found)) : new Map())),
      write: (archive) =>
        api('PUT', `${address}/archive`, { query: { path: '/', noOverwriteDirNonDir: true }, archive }),
      async run() {
        await api('POST', `${address}/start`);
        return (await api<{ StatusCode: number }>('POST', `${address}/wait`)).StatusCode;
      },
    });
  } finally {
    await api('DELETE', address, { query: { force: true, v: true } }).catch(ifMissing);
  }
}

/** An image with nothing in it needs no registry, and no service's image need be on the engine yet. */
export async function withEmptyImage<Result>(swarm: Swarm, work: (image: string) => Promise<Result>) {
  const [repo, tag] = ['localhost/stowage/empty', randomBytes(8).toString('hex')];
  const archive = packTar([{ path: tag, mode: 0o755 }]);
  const query = { fromSrc: '-', repo, tag, changes: `LABEL ${PREPARES_LABEL}=${swarm.stack}` };
  try {
    await swarm.api('POST', '/images/create', { query, archive });
    return await work(`${repo}:${tag}`);
  } finally {
    await removeTemporary(swarm);
  }
}

const TEMPORARY = [
  ['/services', '/services', {}],
  ['/configs', '/configs', {}],
  ['/containers/json', '/containers', { force: true, v: true }],
  ['/images/json', '/images', { force: true }],
] as const;

/** It goes by the label, to find also what a killed run or a lost answer has left. That would hold on to a volume. */
export async function removeTemporary({ api, stack }: Swarm): Promise<void> {
  for (const [list, path, query] of TEMPORARY) {
    const filter = { all: true, ...withLabel(PREPARES_LABEL, stack) };
    const found = await api<{ ID?: string; Id?: string }[]>('GET', list, { query: filter });
    await mapBounded(found, ({ ID, Id }) => api('DELETE', `${path}/${ID ?? Id}`, { query }).catch(ifMissing));
  }
}
