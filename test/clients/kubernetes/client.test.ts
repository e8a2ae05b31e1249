import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { describe, expect, it, onTestFinished } from 'vitest';
import { openClient } from '../../../src/clients/kubernetes/client.ts';

const WEB = { apiVersion: 'apps/v1', resource: 'deployments', namespace: 'shop', name: 'web' };
const ALL = { ...WEB, name: undefined };

const reply = (status, body) => (response) =>
  response.writeHead(status).end(typeof body === 'string' ? body : JSON.stringify(body));
const reset = (response) => response.socket.destroy();
const silence = () => {};

/** A server that gives these answers in turn, and then repeats the last. */
async function faulty(answers, { prefix = '', timeoutMs = 30_000, ...cluster } = {}) {
  const seen = [];
  const server = createServer(async (request, response) => {
    seen.push({
      url: request.url,
      headers: request.headersDistinct,
      port: request.socket.remotePort,
      body: await text(request),
    });
    (answers[seen.length - 1] ?? answers.at(-1))(response);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  const origin = `http://127.0.0.1:${server.address().port}`;
  return {
    seen,
    origin,
    client: openClient({ server: origin + prefix, ...cluster }, { timeoutMs, pausesMs: [1, 1, 1] }),
  };
}

describe('the Kubernetes client', () => {
  it('follows pages on one connection, under the path of the server', async () => {
    const pages = [reply(200, { items: [1], metadata: { continue: 'a+b' } }), reply(200, { items: [2], metadata: {} })];
    const { client, seen } = await faulty(pages, { prefix: '/k8s/c-1/' });
    expect(await client.list(ALL, 'a=b')).toEqual([1, 2]);
    expect(seen[1].url).toBe(
      '/k8s/c-1/apis/apps/v1/namespaces/shop/deployments?labelSelector=a%3Db&limit=500&continue=a%2Bb',
    );
    expect(seen[1].port).toBe(seen[0].port);
  });

  it('renews a credential again if the renewed one has expired too, and not for ever', async () => {
    let serial = 0;
    const next = async () => ({ token: `token-${serial++}` });
    const login = { current: next, renew: next };
    const { client, seen } = await faulty([reply(401, {}), reply(401, {}), reply(200, {}), reply(401, {})], { login });
    await client.get(WEB);
    expect(seen.map(({ headers }) => headers.authorization[0])).toEqual([0, 1, 2].map((n) => `Bearer token-${n}`));
    await expect(client.get(WEB)).rejects.toThrow('does not accept the credentials');
  });

  it('sends a password, and each impersonated group as a header of its own', async () => {
    const identity = { basic: { username: 'a', password: 'b' }, impersonate: { user: 'jo', groups: ['x', 'y'] } };
    const { client, seen } = await faulty([reply(200, {})], identity);
    await client.get(WEB);
    expect(seen[0].headers).toMatchObject({
      authorization: ['Basic YTpi'],
      'impersonate-user': ['jo'],
      'impersonate-group': ['x', 'y'],
    });
  });

  it('tries again after throttling, a server error and a broken connection', async () => {
    const { client, seen } = await faulty([reply(429, ''), reply(503, ''), reset, reply(200, { done: true })]);
    expect(await client.apply(WEB, { a: 1 })).toEqual({ done: true });
    expect(seen.map(({ body }) => body)).toEqual(Array(4).fill('{"a":1}'));
  });

  it.each([
    [
      reply(500, { message: 'etcd is down' }),
      4,
      'cannot get deployments.apps "web" in the namespace shop: etcd is down',
    ],
    [reply(401, { message: 'Unauthorized' }), 1, 'does not accept the credentials'],
    [reply(404, '<html>'), 1, 'answered 404. Check that this is a Kubernetes API server.'],
    [reply(200, '<html>'), 1, 'answered 200. Check that this is a Kubernetes API server.'],
    [reset, 4, 'cannot reach the Kubernetes API at http://127.0.0.1:'],
  ])('explains a failure that does not pass (%#)', async (answer, calls, message) => {
    const { client, seen } = await faulty([answer]);
    await expect(client.get(WEB)).rejects.toThrow(message);
    expect(seen).toHaveLength(calls);
  });

  it('gives up on a server that never answers', async () => {
    const { client, origin } = await faulty([silence], { timeoutMs: 20 });
    await expect(client.get(WEB)).rejects.toThrow(`cannot reach the Kubernetes API at ${origin}: timed out`);
  });

  it.each([
    [{ token: 'hush\nhush' }, 'Invalid character'],
    [{ proxy: 'ftp://jo:hush@127.0.0.1' }, 'its proxy must be an http, https or socks5 URL'],
  ])('does not quote a credential that it cannot use (%#)', async (cluster, reason) => {
    const { client } = await faulty([reply(200, {})], cluster);
    const { message } = await client.get(WEB).catch((error) => error);
    expect(message).toContain(reason);
    expect(message).not.toContain('hush');
  });
});
