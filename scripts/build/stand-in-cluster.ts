import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { digestOf } from '../../src/base/digest.ts';

const RESOURCE = /^(\/(?:api|apis\/[^/]+)\/v1(?:\/namespaces\/[^/]+)?\/\w+)(?:\/([^/]+))?$/;
const MISSING = { kind: 'Status', code: 404, reason: 'NotFound', message: 'not found' };

/** Just enough for an action to run to its end. `kept` holds the objects that were written, by their path. */
function answerTo(method: string, url: URL, body: string, kept: Map<string, object>): object | undefined {
  const [path, collection, name] = RESOURCE.exec(url.pathname) ?? [];
  if (!path) return method === 'HEAD' ? {} : undefined;
  if (method === 'GET' && name) return kept.get(path);
  if (method === 'GET') return { items: [...kept].flatMap(([at, item]) => (at.startsWith(`${path}/`) ? [item] : [])) };
  const given = JSON.parse(body);
  const object = { ...given, metadata: { ...given.metadata, uid: 'sample', resourceVersion: '2' } };
  if (!url.searchParams.has('dryRun')) kept.set(`${collection}/${object.metadata.name}`, object);
  return object;
}

/**
 * Lets the sample runs of a build go through the code that talks to Kubernetes. It also stands in for a registry, in
 * which every tag has a digest. `work` gets its host and port.
 */
export async function withStandInCluster(work: (address: string) => Promise<void>): Promise<void> {
  const kept = new Map<string, object>();
  const server = createServer(async (request, response) => {
    const url = new URL(request.url ?? '', 'http://cluster');
    const answer = answerTo(request.method ?? '', url, await text(request), kept);
    response.writeHead(answer ? 200 : 404, { 'Docker-Content-Digest': digestOf('') });
    response.end(JSON.stringify(answer ?? MISSING));
  });
  try {
    // Where no port can be had, those runs fail, and the caches only lack their code.
    await once(server.listen(0, '127.0.0.1'), 'listening').catch(() => {});
    await work(`127.0.0.1:${(server.address() as AddressInfo | null)?.port ?? 0}`);
  } finally {
    server.close().closeAllConnections();
  }
}
