import { onTestFinished } from 'vitest';
import { scratch } from '../../support/files.ts';
import { BUSYBOX, docker, uniqueName } from './engine.ts';
import { watchRegistry } from './registry.ts';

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
  const expected = () => `Basic ${btoa(`${login.username}:${login.password}`)}`;
  const { host, stop } = await watchRegistry(
    process.env.RIG_REGISTRY,
    ({ headers }, answer) =>
      headers.authorization !== expected() && answer.writeHead(401, { 'www-authenticate': 'Basic realm="test"' }).end(),
  );
  onTestFinished(stop);
  return host;
}
