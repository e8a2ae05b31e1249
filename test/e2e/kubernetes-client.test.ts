import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer as createHttpServer } from 'node:http';
import { createServer as createHttpsServer } from 'node:https';
import { connect, createServer } from 'node:net';
import { dirname, join } from 'node:path';
import { pipeline } from 'node:stream';
import { describe, expect, it, onTestFinished } from 'vitest';
import { openClient } from '../../src/clients/kubernetes/client.ts';
import { inKubernetes, rigCluster } from './support/kubernetes.ts';

const DEFAULT = { apiVersion: 'v1', resource: 'namespaces', name: 'default' };
const read = async (changes) => (await openClient({ ...rigCluster(), ...changes }).get(DEFAULT)).metadata.name;

async function listening(server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return `127.0.0.1:${server.address().port}`;
}

function relay(socket) {
  const { hostname, port } = new URL(rigCluster().server);
  pipeline(socket, connect(Number(port), hostname), socket, () => {});
}

describe.skipIf(!inKubernetes())('the Kubernetes client on a real server', () => {
  it("checks the server's certificate, unless told not to", async () => {
    await expect(read({ authority: undefined })).rejects.toThrow(/self.signed certificate. Check the certificates/);
    await expect(read({ serverName: 'other.test' })).rejects.toThrow('does not match');
    expect(await read({ authority: undefined, skipVerify: true })).toBe('default');
  });

  it('shows its client certificate', async () => {
    const [certificate, key] = ['tls.crt', 'tls.key'].map((file) =>
      readFileSync(join(dirname(process.env.KUBECONFIG), file)),
    );
    const mirror = createHttpsServer(
      { cert: certificate, key, ca: certificate, requestCert: true },
      ({ socket }, response) =>
        response.end(JSON.stringify({ metadata: { name: socket.getPeerCertificate().subject.CN } })),
    );
    expect(await read({ server: `https://${await listening(mirror)}`, token: undefined, certificate, key })).toBe(
      'rig',
    );
  });

  it('has the rights of whom it impersonates', async () => {
    await expect(read({ impersonate: { user: 'jo' } })).rejects.toThrow('the user "jo" may not get namespaces');
    expect(await read({ impersonate: { user: 'jo', groups: ['a', 'system:masters'] } })).toBe('default');
  });

  it('goes through an HTTP proxy with a password', async () => {
    const proxy = createHttpServer().on('connect', ({ url, headers }, socket) => {
      const isKnown = headers['proxy-authorization'] === `Basic ${btoa('jo:p@ss')}`;
      if (!isKnown || url !== new URL(rigCluster().server).host) return void socket.end('HTTP/1.1 407 No\r\n\r\n');
      socket.write('HTTP/1.1 200 OK\r\n\r\n');
      relay(socket);
    });
    const address = await listening(proxy);
    expect(await read({ proxy: `http://jo:p%40ss@${address}` })).toBe('default');
    await expect(read({ proxy: `http://${address}` })).rejects.toThrow(`the proxy ${address} answered 407`);
  });

  it('goes through a SOCKS5 proxy', async () => {
    let destination = [];
    const proxy = createServer(async (socket) => {
      await once(socket, 'data');
      socket.write(Buffer.from([5, 0]));
      const [request] = await once(socket, 'data');
      destination = [request.subarray(4, 8).join('.'), request.readUInt16BE(8)];
      socket.write(Buffer.from([5, 0, 0, 1, 0, 0, 0, 0, 0, 0]));
      relay(socket);
    });
    expect(await read({ proxy: `socks5://${await listening(proxy)}` })).toBe('default');
    expect(destination.join(':')).toBe(new URL(rigCluster().server).host);
  });
});
