import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { onTestFinished } from 'vitest';
import { scratch } from '../../support/files.ts';
import { BUSYBOX, docker, uniqueName } from './engine.ts';

/** Pushes a new image under the tag, leaves no copy on the engine, and gives its digest. */
export async function push(repository) {
  const image = `${process.env.RIG_REGISTRY}/${repository}:1`;
  await docker('build', '--tag', image, scratch({ Dockerfile: `FROM ${BUSYBOX}\nLABEL build=${uniqueName()}\n` }));
  const [digest] = /sha256:\w{64}/.exec(await docker('push', image));
  await docker('image', 'rm', image);
  return digest;
}

/** The rig's registry behind a password. */
export async function guardedRegistry(login) {
  const server = createServer((incoming, answer) => {
    if (incoming.headers.authorization !== `Basic ${btoa(`${login.username}:${login.password}`)}`) {
      return answer.writeHead(401, { 'www-authenticate': 'Basic realm="test"' }).end();
    }
    const { method, headers, url } = incoming;
    const relay = (upstream) => upstream.pipe(answer.writeHead(upstream.statusCode, upstream.headers));
    incoming.pipe(request(`http://${process.env.RIG_REGISTRY}${url}`, { method, headers }, relay));
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return `127.0.0.1:${server.address().port}`;
}
