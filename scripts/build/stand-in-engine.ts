import { once } from 'node:events';
import { createServer } from 'node:http';
import { digestOf } from '../../src/digest.ts';
import { HANDOVER_LABEL } from '../../src/images.ts';
import { PACKAGE_LABEL } from '../../src/packager/labels.ts';

const ID = digestOf('');
const IMAGE = {
  Id: ID,
  Config: { Labels: { [HANDOVER_LABEL.name]: HANDOVER_LABEL.value, [PACKAGE_LABEL]: ID } },
  RootFS: { Layers: [ID] },
};

/** Just enough for an action to run to its end. The first match wins, and any other call gets an empty list. */
const ANSWERS: readonly (readonly [call: RegExp, answer: object])[] = [
  [/^GET .*\/images\/json/, [IMAGE]],
  [/^GET .*\/images\//, IMAGE],
  [/^GET .*\/distribution\//, { Descriptor: { digest: ID } }],
  [/^POST/, { Id: ID, ID, StatusCode: 0 }],
];

/** Lets the sample runs of a build go through the code that talks to an engine. It keeps nothing and runs nothing. */
export async function withStandInEngine(socket: string, work: () => Promise<void>): Promise<void> {
  const server = createServer((request, response) => {
    const [, answer = []] = ANSWERS.find(([call]) => call.test(`${request.method} ${request.url}`)) ?? [];
    response.statusCode = /\/(start|containers\/[^/]+\?force.*)$/.test(request.url ?? '') ? 204 : 200;
    request.resume().on('end', () => response.setHeader('Api-Version', '1.41').end(JSON.stringify(answer)));
  });
  server.on('upgrade', (_request, connection) => {
    connection.on('error', () => {}).resume();
    connection.end('HTTP/1.1 101 UPGRADED\r\nConnection: Upgrade\r\nUpgrade: tcp\r\n\r\n');
  });
  await once(server.listen(socket), 'listening');
  try {
    await work();
  } finally {
    server.close().closeAllConnections();
  }
}
