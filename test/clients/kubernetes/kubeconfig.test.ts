import { chmodSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { stringify } from 'yaml';
import { exportKubeconfig } from '../../../src/clients/kubernetes/kubeconfig/export.ts';
import { findAccess } from '../../../src/clients/kubernetes/kubeconfig/find.ts';
import { logIn, resolveAccess } from '../../../src/clients/kubernetes/kubeconfig/resolve.ts';
import { scratch, writeFiles } from '../../support/files.ts';

beforeEach(() => {
  for (const name of ['KUBERNETES_SERVICE_HOST', 'HTTPS_PROXY', 'https_proxy']) vi.stubEnv(name, undefined);
});
afterEach(() => vi.unstubAllEnvs());

const pem = (word) => `-----BEGIN ${word}-----\n`;
const config = (user = {}, cluster = {}) =>
  stringify({
    'current-context': 'dev',
    clusters: [{ name: 'c', cluster: { server: 'https://k8s.test', ...cluster } }],
    users: [{ name: 'u', user }],
    contexts: [{ name: 'dev', context: { cluster: 'c', user: 'u' } }],
  });

async function resolved(files, choice = {}) {
  const folder = scratch(files);
  if ('plugin' in files) chmodSync(join(folder, 'plugin'), 0o755);
  vi.stubEnv('KUBECONFIG', ['missing', 'config', 'more/config'].map((name) => join(folder, name)).join(delimiter));
  return resolveAccess(findAccess(choice, { name: 'default' }));
}

test('the first file to set a name wins, and paths start from the file that holds them', async () => {
  const files = {
    config: 'contexts: [{name: dev, context: {cluster: c, user: u, namespace: "010"}}]',
    'more/config': config({ tokenFile: 'token' }, { 'certificate-authority': 'ca.crt' }),
    'more/token': 'secret\n',
    'more/ca.crt': pem('CA'),
  };
  expect(await resolved(files)).toEqual({
    server: 'https://k8s.test',
    namespace: '010',
    authority: Buffer.from(pem('CA')),
    token: 'secret',
  });
});

test('the exported credential gives the same cluster with no other file', async () => {
  const user = {
    'client-certificate': 'c',
    'client-key': 'k',
    username: 'a',
    password: 'b',
    as: 'x',
    'as-groups': ['y'],
  };
  const cluster = { 'insecure-skip-tls-verify': true, 'tls-server-name': 'api', 'proxy-url': 'http://proxy.test' };
  const original = await resolved({ config: config(user, cluster), c: pem('CERTIFICATE'), k: pem('KEY') });
  expect(original).toMatchObject({ skipVerify: true, key: Buffer.from(pem('KEY')), impersonate: { groups: ['y'] } });
  expect(await resolved({ config: exportKubeconfig(original) })).toEqual(original);
});

test('a plugin gets its arguments, its environment and the request', async () => {
  const plugin = `#!${process.execPath}
    const { apiVersion, spec } = JSON.parse(process.env.KUBERNETES_EXEC_INFO);
    const token = [process.argv[2], process.env.ROLE, apiVersion, spec.cluster.server].join('|');
    console.log(JSON.stringify({ status: { token } }));`;
  const env = [{ name: 'ROLE', value: 'admin' }];
  const exec = { command: './plugin', args: ['$(a b)'], env, apiVersion: 'v1', provideClusterInfo: true };
  expect((await resolved({ config: config({ exec }), plugin })).token).toBe('$(a b)|admin|v1|https://k8s.test');
});

const printing = (text) => ({ config: config({ exec: { command: './plugin' } }), plugin: `#!/bin/sh\n${text}` });

test.each([
  [{ config: config({ exec: { command: 'no-such-plugin', installHint: 'Get\nit.' } }) }, /is not installed. Get it.$/],
  [printing('echo MARKER; exit 3'), /plugin of user "u" exited with status 3/],
  [printing('echo MARKER'), /the output of .\/plugin.*not valid JSON/],
  [printing(`echo '{"status": {}}'`), /neither a token nor a certificate/],
  [{ config: config({ 'client-key': 'gone.pem' }) }, /client-key of "u" is .*gone.pem, which does not exist/],
  [{ config: config({ 'client-key-data': 'MARKER' }) }, /client-key-data of "u" is not PEM in base64/],
  [{ config: config({ token: ['MARKER'] }) }, /users.0.user.token must be text/],
  [{ config: config({ 'auth-provider': { name: 'gcp' } }) }, /auth-provider "gcp" .* holds no token/],
  [{ config: config({}, { server: '' }) }, /server of cluster "c" is not an https/],
  [{ config: config().replace('current-context: dev', 'current-context: deb') }, /no context "deb". Did you mean/],
  [{ config: 'clusters: []' }, /no context is current/],
  [{ config: '' }, /no Kubernetes cluster to use/],
])('says what is wrong and quotes no secret: %#', async (files, message) => {
  const error = await resolved(files).catch((thrown) => thrown);
  expect(error.message).toMatch(message);
  expect(error.message).not.toContain('MARKER');
});

test("a login reads a token file again, and the export keeps a plugin's expiry", async () => {
  const answer = { status: { token: 't', expirationTimestamp: '2999-01-01T00:00:00Z' } };
  const plugin = `#!/bin/sh\necho '${JSON.stringify(answer)}'`;
  const cluster = await resolved({ config: config({ exec: { command: './plugin' } }), plugin });
  expect((await resolved({ config: exportKubeconfig(cluster) })).expires).toBe(Date.UTC(2999, 0));

  const folder = scratch({ config: config({ tokenFile: 'token' }), token: 'first' });
  const { login } = await logIn(findAccess({ kubeconfig: join(folder, 'config') }, { name: 'default' }));
  writeFiles(folder, { token: 'second' });
  expect((await login.renew(await login.current())).token).toBe('second');
});

test.each([
  [{}, '', 'http://proxy.test:3128'],
  [{}, '.test', undefined],
  [{ 'proxy-url': 'socks5://own.test' }, '*', 'socks5://own.test'],
])('the proxy of the cluster %j with NO_PROXY=%s is %s', async (cluster, exceptions, proxy) => {
  vi.stubEnv('HTTPS_PROXY', 'proxy.test:3128');
  for (const name of ['NO_PROXY', 'no_proxy']) vi.stubEnv(name, exceptions);
  expect((await resolved({ config: config({}, cluster) })).proxy).toBe(proxy);
});
