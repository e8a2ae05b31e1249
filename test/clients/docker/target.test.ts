import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { sha256 } from '../../../src/base/digest.ts';
import { exportContext, importContext } from '../../../src/clients/docker/context-archive.ts';
import { addressOf } from '../../../src/clients/docker/endpoint.ts';
import { resolveContext } from '../../../src/clients/docker/target.ts';
import { scratch } from '../../support/files.ts';

beforeEach(() => {
  for (const name of ['HOST', 'CONTEXT', 'TLS', 'TLS_VERIFY', 'CERT_PATH']) vi.stubEnv(`DOCKER_${name}`, undefined);
});
afterEach(() => vi.unstubAllEnvs());

function configWithContexts() {
  const meta = (Name) => [
    `contexts/meta/${sha256(Name)}/meta.json`,
    JSON.stringify({ Name, Endpoints: { docker: { Host: `tcp://${Name}.test:2375` } } }),
  ];
  const contexts = Object.fromEntries(['current', 'variable', 'flag'].map(meta));
  return scratch({ 'config.json': '{"currentContext": "current"}', ...contexts });
}

test("the choice of engine follows the Docker CLI's order", () => {
  const config = configWithContexts();
  const host = (flags = {}) => resolveContext({ config, ...flags }).endpoint.host;
  expect(host()).toBe('tcp://current.test:2375');
  vi.stubEnv('DOCKER_CONTEXT', 'variable');
  expect(host()).toBe('tcp://variable.test:2375');
  vi.stubEnv('DOCKER_HOST', 'unix:///variable.sock');
  expect(host()).toBe('unix:///variable.sock');
  expect(host({ host: 'unix:///flag.sock' })).toBe('unix:///flag.sock');
  expect(host({ context: 'flag' })).toBe('tcp://flag.test:2375');
  expect(() => host({ context: 'flag', host: 'unix:///flag.sock' })).toThrow('Give only one');
  expect(() => host({ context: 'other' })).toThrow('no Docker context named "other"');
});

test('--tlsverify=false keeps TLS and drops verification', () => {
  const { endpoint } = resolveContext({ config: scratch({ 'ca.pem': 'CA' }), host: 'engine.test', tlsverify: false });
  expect(endpoint.tls).toEqual({ verify: false, ca: Buffer.from('CA') });
  expect(addressOf(endpoint)).toEqual({ kind: 'tcp', hostname: 'engine.test', port: 2376 });
});

test.each([
  ['unix:///run/my docker.sock', { kind: 'socket', path: '/run/my docker.sock' }],
  ['tcp://[::1]:80', { kind: 'tcp', hostname: '::1', port: 80 }],
  [':2375', { kind: 'tcp', hostname: 'localhost', port: 2375 }],
  ['ssh://ops@box.test:22', { kind: 'ssh', hostname: 'box.test', port: '22', user: 'ops' }],
  ['ssh://box.test/', { kind: 'ssh', hostname: 'box.test' }],
  [
    'ssh://a%40b@box.test/run/my%20own.sock',
    { kind: 'ssh', hostname: 'box.test', user: 'a@b', socket: '/run/my own.sock' },
  ],
  ['tcp://box.test/engines/two/', { kind: 'tcp', hostname: 'box.test', port: 2375, prefix: '/engines/two' }],
])('%s is an address', (host, address) => {
  expect(addressOf({ host })).toEqual(address);
});

test.each(['ssh://box.test?socket=/a.sock', 'ssh://box.test/a#b.sock', 'ssh:///a.sock'])(
  'no part of %s is dropped',
  (host) => {
    expect(() => addressOf({ host })).toThrow('is not the address of a Docker engine');
  },
);

test('a password in an address is refused and not repeated', () => {
  expect(() => addressOf({ host: 'ssh://ops:hunter2@box.test' })).toThrow(
    '"ssh://ops:***@box.test" is not the address',
  );
});

test('an exported context comes back whole', async () => {
  const [ca, cert, key] = ['ca', 'cert', 'key'].map((text) => Buffer.from(text));
  const context = {
    name: 'prod',
    orchestrator: 'swarm',
    endpoint: { host: 'tcp://a:1', tls: { ca, cert, key, verify: true } },
  };
  expect(await importContext(exportContext(context), 'file')).toEqual(context);
  await expect(importContext(Buffer.from('text'), 'file')).rejects.toThrow(
    'file: this is not an exported Docker context',
  );
});

test('an export that lacks its closing padding, as Docker App writes it, is read', async () => {
  const context = { name: 'prod', endpoint: { host: 'tcp://a:1' } };
  const archive = exportContext(context);
  expect(await importContext(archive.subarray(0, archive.lastIndexOf('}') + 1), 'file')).toEqual(context);
});
