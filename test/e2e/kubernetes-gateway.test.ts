import { once } from 'node:events';
import { chmodSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer as createProxy } from 'node:http';
import { createServer, request } from 'node:https';
import { connect } from 'node:net';
import { join } from 'node:path';
import { pipeline } from 'node:stream';
import { describe, expect, it, onTestFinished } from 'vitest';
import { stringify } from 'yaml';
import { certificateChain } from '../support/certificates.ts';
import { scratch } from '../support/files.ts';
import { disposableNamespace, inKubernetes, NODE_IP, rigCluster } from './support/kubernetes.ts';
import { installation, server } from './support/waiting.ts';

async function listening(listener) {
  await once(listener.listen(0, NODE_IP), 'listening');
  onTestFinished(() => listener.close().closeAllConnections());
  return `${NODE_IP}:${listener.address().port}`;
}

/**
 * A company's gateway in front of the real API server, and a kubeconfig whose exec plugin logs in to it. The real
 * server's tokens last ten minutes at least. `onCall` hears of each call that the gateway lets through.
 */
async function gateway({ authority = 'intermediate', onCall = () => {} } = {}) {
  const chain = certificateChain(NODE_IP);
  const real = rigCluster();
  const folder = scratch({
    login: `#!/bin/sh\nprintf '{"status": {"token": "%s"}}' "$(cat "$(dirname "$0")/token")"`,
    'root.crt': chain.root,
  });
  chmodSync(join(folder, 'login'), 0o755);
  let valid: string;
  let serial = 0;
  const expire = ({ canRenew = true } = {}) => {
    valid = `short-lived-token-${serial++}`;
    if (canRenew) writeFileSync(join(folder, 'token'), valid);
  };
  expire();
  const host = await listening(
    createServer(chain.server, (call, answer) => {
      if (call.headers.authorization !== `Bearer ${valid}`)
        return answer.writeHead(401).end('{"message":"Unauthorized"}');
      onCall(call, expire);
      const headers = { ...call.headers, host: new URL(real.server).host, authorization: `Bearer ${real.token}` };
      const onward = request(
        `${real.server}${call.url}`,
        { method: call.method, headers, ca: real.authority },
        (reply) => reply.pipe(answer.writeHead(reply.statusCode, reply.headers)),
      );
      pipeline(call, onward, () => {});
    }),
  );
  const kubeconfig = join(folder, 'config');
  const cluster = { server: `https://${host}`, 'certificate-authority-data': chain[authority]?.toString('base64') };
  writeFileSync(
    kubeconfig,
    stringify({
      'current-context': 'work',
      clusters: [{ name: 'work', cluster }],
      users: [{ name: 'work', user: { exec: { command: './login' } } }],
      contexts: [{ name: 'work', context: { cluster: 'work', user: 'work' } }],
    }),
  );
  const namespace = disposableNamespace('gateway');
  return { host, folder, namespace, flags: ['-k', kubeconfig, '-n', namespace.name] };
}

/** Gives a test for the calls of a wait, which lists pods once the Deployment is written. */
function lookDetector() {
  let isWritten = false;
  return ({ method, url }) => {
    isWritten ||= method === 'PATCH' && url.includes('/deployments/') && !url.includes('dryRun');
    return isWritten && url.includes('/pods?labelSelector');
  };
}

describe.skipIf(!inKubernetes())('Kubernetes behind a gateway', () => {
  it.each([
    ['in a container, with the records in the cluster', ['--store', 'cluster']],
    ['as a local process', ['--driver', 'local']],
  ])('renews a token that expires during the wait, %s', async (_, more) => {
    const isLook = lookDetector();
    let looks = 0;
    const { flags, namespace, folder } = await gateway({
      onCall: (call, expire) => isLook(call) && ++looks <= 2 && expire(),
    });
    const { install } = installation(() => ({ flags }), { web: server() });
    const { exitCode, stdout, stderr } = await install('--atomic', '--timeout', '90s', ...more);
    for (const noise of ['Warning', '\x05']) expect(stderr).not.toContain(noise);
    expect([exitCode, await namespace.names('deployments')]).toEqual([0, ['web']]);
    expect(readFileSync(join(folder, 'token'), 'utf8')).not.toMatch(/-[01]$/);
    expect(stdout + stderr).not.toContain('short-lived');
    // The lock was released with a token that was not the first.
    expect((await namespace.names('secrets')).filter((name) => name.includes('lock'))).toEqual([]);
  });

  it('stops without undoing if the token cannot be renewed', async () => {
    const isLook = lookDetector();
    const { flags, namespace } = await gateway({
      onCall: (call, expire) => isLook(call) && expire({ canRenew: false }),
    });
    const { install, run, name } = installation(() => ({ flags }), { web: server() });
    const { exitCode, stderr } = await install('--atomic', '--timeout', '3s');
    expect(stderr).toMatch(/^Error: the state of web is unknown after 3s, .* does not accept the credentials/m);
    expect(stderr).toContain(`"${name}" was not uninstalled, as the install is not known to have failed`);
    expect([exitCode, await namespace.names('deployments')]).toEqual([1, ['web']]);
    expect((await run('history', name)).stdout).toMatch(/ install .* unknown /);
  });

  it("takes this machine's authorities and proxy into the installer", async () => {
    const { flags, host, folder, namespace } = await gateway({ authority: 'none' });
    const tunnels = [];
    const proxy = await listening(
      createProxy().on('connect', ({ url }, socket) => {
        tunnels.push(url);
        socket.write('HTTP/1.1 200 OK\r\n\r\n');
        pipeline(socket, connect(Number(host.split(':')[1]), NODE_IP), socket, () => {});
      }),
    );
    const { install, run, name } = installation(() => ({ flags }), { web: server({ deploy: { replicas: 0 } }) });
    expect(await install()).toMatchObject({ exitCode: 1, stderr: expect.stringContaining('certificate') });

    const env = { SSL_CERT_FILE: join(folder, 'root.crt'), HTTPS_PROXY: proxy, NO_PROXY: '', no_proxy: '' };
    expect(await install({ env })).toMatchObject({ exitCode: 0 });
    expect([await namespace.names('deployments'), ...new Set(tunnels.splice(0))]).toEqual([['web'], host]);

    expect(await run('status', name, { env: { ...env, NO_PROXY: '172.17.0.0/16' } })).toMatchObject({ exitCode: 0 });
    expect(tunnels).toEqual([]);
  });
});
