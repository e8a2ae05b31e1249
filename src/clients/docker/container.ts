import { request } from 'node:http';
import type { Duplex } from 'node:stream';
import type Dockerode from 'dockerode';
import type { Engine } from './engine.ts';

/** dockerode would also copy the description into the URL, which engines and proxies log, secrets and all. */
export function createContainer({ client }: Engine, description: Dockerode.ContainerCreateOptions) {
  return client.createContainer({ _query: {}, _body: description } as Dockerode.ContainerCreateOptions);
}

/** Also one that still runs, and with its anonymous volumes. */
export async function removeContainer(container: Dockerode.Container): Promise<void> {
  await container.remove({ force: true, v: true });
}

/** A connection to a container's input and output, or nothing if a proxy in front of the engine passes only plain HTTP. */
export const attachBothWays = (engine: Engine, { id }: Dockerode.Container): Promise<Duplex | undefined> =>
  takeOver(engine, `/containers/${id}/attach?stream=1&stdin=1&stdout=1&stderr=1`);

/**
 * Makes a call after which the connection is a process's input and output. Gives nothing if it is not handed over.
 * dockerode's own way always sends a request body, which the engine may take for the first input.
 */
export function takeOver({ agent, apiVersion }: Engine, path: string, body?: object): Promise<Duplex | undefined> {
  const content = body && Buffer.from(JSON.stringify(body));
  const headers = {
    Connection: 'Upgrade',
    Upgrade: 'tcp',
    'Content-Length': content?.length ?? 0,
    ...(content && { 'Content-Type': 'application/json' }),
  };
  return new Promise((resolve) => {
    const call = request({ agent, socketPath: 'engine', method: 'POST', path: `/v${apiVersion}${path}`, headers });
    call.on('upgrade', (_response, connection, head) => {
      if (head.length > 0) connection.unshift(head);
      // A broken connection shows in the wait for the process.
      resolve(connection.on('error', () => {}));
    });
    call.on('response', () => call.destroy()).on('error', () => {});
    call.on('close', () => resolve(undefined)).end(content);
  });
}
