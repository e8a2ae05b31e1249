import { once } from 'node:events';
import { mkdtemp, rm } from 'node:fs/promises';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { text } from 'node:stream/consumers';
import { digestOf } from '../../src/base/digest.ts';
import { HANDOVER_LABEL } from '../../src/clients/base-images/names.ts';
import { PACKAGE_LABEL } from '../../src/package/installer/labels.ts';

const ID = digestOf('');
const IMAGE = {
  Id: ID,
  Config: { Labels: { [HANDOVER_LABEL.name]: HANDOVER_LABEL.value, [PACKAGE_LABEL]: ID } },
  RootFS: { Layers: [ID] },
};
const NODE = { ID: 'manager', Spec: { Role: 'manager' }, Status: { State: 'ready' } };

/** Just enough for an action to run to its end. `kept` holds the last object that was created of each kind. */
function answerTo(method: string, url: string, body: string, kept: Map<string, object>): object | undefined {
  const [, kind = '', rest = ''] = /^\/v[\d.]+\/(\w+)([^?]*)/.exec(url) ?? [];
  if (method === 'DELETE') return void kept.delete(kind);
  if (kind === 'nodes') return [NODE];
  if (rest.endsWith('/start')) return undefined;
  if (rest === '/create' && kind !== 'containers') {
    const spec = JSON.parse(body);
    kept.set(kind, { ...spec, Id: ID, ID, Version: { Index: 1 }, Spec: spec });
  }
  if (method === 'POST') return { Id: ID, ID, StatusCode: 0 };
  if (kind === 'images') return rest === '/json' ? [IMAGE] : IMAGE;
  return kind === 'distribution' ? { Descriptor: { digest: ID } } : [kept.get(kind) ?? []].flat();
}

/** Lets the sample runs of a build go through the code that talks to an engine. It runs nothing. */
export async function withStandInEngine(work: (host: string) => Promise<void>): Promise<void> {
  const kept = new Map<string, object>();
  const server = createServer(async (request, response) => {
    const answer = answerTo(request.method ?? '', request.url ?? '', await text(request), kept);
    response.writeHead(answer ? 200 : 204, { 'Api-Version': '1.41' }).end(JSON.stringify(answer));
  });
  server.on('upgrade', (_request, connection) => {
    connection.on('error', () => {}).resume();
    connection.end('HTTP/1.1 101 UPGRADED\r\nConnection: Upgrade\r\nUpgrade: tcp\r\n\r\n');
  });
  // A socket's path must be short, which that of a checkout need not be.
  const folder = await mkdtemp(join(tmpdir(), 'stowage-'));
  const [scheme, socket] =
    process.platform === 'win32' ? ['npipe', `//./pipe/${basename(folder)}`] : ['unix', join(folder, 'engine')];
  try {
    await once(server.listen(socket), 'listening');
    await work(`${scheme}://${socket}`);
  } finally {
    server.close().closeAllConnections();
    await rm(folder, { recursive: true });
  }
}
