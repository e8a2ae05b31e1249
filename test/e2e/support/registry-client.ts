import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { connect } from 'node:net';
import { expect, onTestFinished } from 'vitest';
import { digestOf } from '../../../src/base/digest.ts';
import { readBlob } from '../../../src/clients/oci/content-check.ts';
import { copyGraph } from '../../../src/clients/oci/copy.ts';
import { openRegistries } from '../../../src/clients/registry/index.ts';
import { memorySource } from '../../clients/registry/support.ts';
import { scratch } from '../../support/files.ts';
import { watchRegistry } from './registry.ts';

export const memory = memorySource();
export const timing = { stallMs: 20_000, pausesMs: [1, 1, 1] };

export const client = ({ config = {}, files, ...options } = {}) =>
  openRegistries({
    configFolder: scratch({ 'config.json': JSON.stringify(config), ...files }),
    env: {},
    timing,
    ...options,
  });

/** Pushes a new image as tag 1, and reads it back. */
export async function roundTrip(repository, size = 1000) {
  const layer = memory.layer(size);
  const image = memory.image([layer]);
  await copyGraph(memory, repository, image, { tag: '1' });
  expect((await repository.resolve('1')).descriptor.digest).toBe(image.digest);
  expect(digestOf(await readBlob(repository, layer))).toBe(layer.digest);
  return { image, layer };
}

export async function watch(registry, intercept) {
  const watched = await watchRegistry(registry.host, intercept);
  onTestFinished(watched.stop);
  return watched;
}

export async function listen(server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return `127.0.0.1:${server.address().port}`;
}

/** A proxy that leads to this one server whatever it is asked for, which gives the server a name that is not loopback. */
export async function proxyTo(host) {
  const asked = [];
  const server = createServer((incoming, answer) => {
    const relay = (upstream) => upstream.pipe(answer.writeHead(upstream.statusCode, upstream.headers));
    const { pathname, search } = new URL(incoming.url);
    incoming.pipe(
      request(`http://${host}${pathname}${search}`, { method: incoming.method, headers: incoming.headers }, relay),
    );
  }).on('connect', ({ url }, socket) => {
    asked.push(url);
    const upstream = connect(host.split(':')[1], '127.0.0.1').on('error', () => socket.destroy());
    socket.on('error', () => upstream.destroy()).write('HTTP/1.1 200 OK\r\n\r\n');
    socket.pipe(upstream).pipe(socket);
  });
  const proxy = await listen(server);
  return { asked, env: { HTTPS_PROXY: proxy, HTTP_PROXY: proxy } };
}
