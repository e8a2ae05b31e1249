import { once } from 'node:events';
import { createServer } from 'node:https';
import { delimiter, join } from 'node:path';
import { connect as connectTls } from 'node:tls';
import { afterEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { connect } from '../../../src/clients/docker/engine.ts';
import { openClient } from '../../../src/clients/kubernetes/client.ts';
import { destinationOf } from '../../../src/clients/net/proxy.ts';
import { systemAuthorities, TRUST_VARIABLES } from '../../../src/clients/net/trust.ts';
import { tlsFor } from '../../../src/clients/registry/certificates.ts';
import { certificateChain } from '../../support/certificates.ts';
import { scratch } from '../../support/files.ts';

afterEach(() => vi.unstubAllEnvs());

async function secureServer() {
  for (const name of TRUST_VARIABLES) vi.stubEnv(name, undefined);
  const chain = certificateChain();
  const server = createServer(chain.server, (_, response) =>
    response.writeHead(200, { 'api-version': '1.41' }).end('{"ApiVersion":"1.41"}'),
  );
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return { ...chain, host: `127.0.0.1:${server.address().port}` };
}

/** Each takes the authority that its own configuration names, if any. A catalog comes through the registry's client. */
const CLIENTS = {
  cluster: (host, authority) =>
    openClient({ server: `https://${host}`, authority }).get({ apiVersion: 'v1', resource: 'nodes' }),
  engine: (host, ca) => connect({ host: `tcp://${host}`, tls: { ca, verify: true } }),
  async registry(host, authority) {
    // The client itself never verifies a registry on loopback, so this connects with its settings.
    const configFolder = scratch(authority ? { [`certs.d/${host}/ca.crt`]: authority } : {});
    const socket = connectTls({
      ...destinationOf(new URL(`https://${host}`)),
      ...tlsFor(host, true, { configFolder }),
    });
    return once(socket, 'secureConnect').finally(() => socket.destroy());
  },
};

describe.each(Object.keys(CLIENTS))('the client of a %s', (name) => {
  const reach = CLIENTS[name];

  it('trusts the root or the intermediate authority that it is given, and no other', async () => {
    const { host, root, intermediate } = await secureServer();
    await expect(reach(host, root)).resolves.toBeDefined();
    await expect(reach(host, intermediate)).resolves.toBeDefined();
    const damaged = '-----BEGIN CERTIFICATE-----\nAAAA\n-----END CERTIFICATE-----\n';
    await expect(reach(host, Buffer.from(damaged + root))).resolves.toBeDefined();
    await expect(reach(host, certificateChain().intermediate)).rejects.toThrow(/certificate/);
    await expect(reach(host)).rejects.toThrow(/certificate/);
  });

  it.each([
    ['SSL_CERT_FILE', (folder) => join(folder, 'any-name')],
    ['SSL_CERT_DIR', (folder) => [join(folder, 'missing'), folder].join(delimiter)],
    ['NODE_EXTRA_CA_CERTS', (folder) => join(folder, 'any-name')],
  ])('trusts what %s names', async (variable, valueFor) => {
    const { host, intermediate } = await secureServer();
    vi.stubEnv(variable, valueFor(scratch({ 'any-name': intermediate, 'sub/folder': '', README: 'no certificate' })));
    await expect(reach(host)).resolves.toBeDefined();
  });
});

it.each(['cluster', 'engine'])("a %s with an authority of its own does not also trust the system's", async (name) => {
  const { host, root } = await secureServer();
  vi.stubEnv('SSL_CERT_FILE', join(scratch({ root }), 'root'));
  await expect(CLIENTS[name](host, certificateChain().root)).rejects.toThrow(/certificate/);
});

it.runIf(process.platform === 'linux')("the two variables together replace the system's store", () => {
  const { root, intermediate } = certificateChain();
  const env = { SSL_CERT_FILE: join(scratch({ root }), 'root'), SSL_CERT_DIR: scratch({ intermediate, root }) };
  expect(String(systemAuthorities(env))).toBe(`${root}${intermediate}`);
  expect(String(systemAuthorities({})).split('BEGIN').length).toBeGreaterThan(50);
});
