import { expect, test } from 'vitest';
import { clusterSeenByInstaller, routeToTarget } from '../../src/actions/installer/access.ts';

const route = (installerContext, target = installerContext) =>
  routeToTarget({
    installerContext: { name: 'one', endpoint: { host: installerContext } },
    target: { name: 'two', endpoint: { host: target } },
  });

test.runIf(process.platform === 'linux')("a rootless engine's socket is mounted at the standard path", () => {
  const { access, context } = route('unix:///run/user/1000/docker.sock');
  expect(access.socket).toBe('/run/user/1000/docker.sock');
  expect(context.endpoint.host).toBe('unix:///var/run/docker.sock');
});

test.each([
  'unix:///home/dev/.docker/desktop/docker.sock',
  'ssh://box.test',
  'ssh://mac.test/Users/dev/.docker/run/docker.sock',
])('%s has its socket elsewhere', (host) => {
  expect(route(host).access.socket).toBe('/var/run/docker.sock');
});

test('the socket in an ssh:// address is the one that is mounted', () => {
  expect(route('ssh://box.test/run/user/1000/docker.sock').access.socket).toBe('/run/user/1000/docker.sock');
});

test('a TCP target needs no socket', () => {
  expect(route('unix:///a.sock', 'tcp://127.0.0.1:2376').access).toEqual({ hostNetwork: true });
});

test.each([
  ['tcp://box.test:2376', 'unix:///var/run/docker.sock'],
  ['unix:///var/run/docker.sock', 'ssh://box.test'],
])('an installer on %s is never pointed at its own engine in place of %s', (installerContext, target) => {
  expect(() => route(installerContext, target)).toThrow('Run it on the target itself, with --context two.');
});

test.runIf(process.platform === 'linux').each([
  ['unix:///var/run/docker.sock', 'https://127.0.0.1:6443', { server: 'https://127.0.0.1:6443' }],
  ['unix:///home/dev/.docker/desktop/docker.sock', 'https://k8s.test', { server: 'https://k8s.test' }],
  [
    'unix:///home/dev/.docker/desktop/docker.sock',
    'https://127.0.0.1:6443',
    { server: 'https://host.docker.internal:6443', serverName: '127.0.0.1' },
  ],
])('an installer on %s reaches the API server %s', (host, server, expected) => {
  expect(clusterSeenByInstaller({ installerContext: { name: 'one', endpoint: { host } } }, { server })).toEqual(
    expected,
  );
});
