import { symlinkSync } from 'node:fs';
import { createServer, request } from 'node:http';
import { join } from 'node:path';
import { execa } from 'execa';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { scratch } from '../support/files.ts';
import {
  BUSYBOX,
  baseImage,
  eventually,
  fetchText,
  helloUser,
  inRig,
  shellBundle,
  stackObjects,
  startSecondEngine,
} from './support/index.ts';
import { listen } from './support/registry-client.ts';
import { hasSshServer, startSshServer } from './support/ssh.ts';

// One engine serves all these tests: it has userns-remap, the classic image store and a socket in an unusual place.
describe.skipIf(!inRig())('an engine with userns-remap', () => {
  const far = {};
  const copyImages = (...images) =>
    execa('docker', ['save', ...images], { buffer: false }).pipe('docker', ['-H', far.socket, 'load']);
  const servicesOf = (name) => far.docker('service', 'ls', '--filter', `name=${name}`, '--format', '{{.Name}}');
  beforeAll(async () => {
    Object.assign(far, await startSecondEngine({ remapped: true }));
    await far.docker('swarm', 'init', '--advertise-addr', far.address);
    await copyImages(BUSYBOX, baseImage('cnab-app-base'));
  });
  afterAll(() => far.stop?.());

  test('installs an application, whose own containers stay remapped', async () => {
    const { app, name, port } = await helloUser();
    const there = { env: { DOCKER_HOST: far.socket } };
    await app.ok('install', there);
    await eventually(async () => (await fetchText(`http://${far.address}:${port}`)) === 'first');
    const container = await far.docker('ps', '--quiet', '--filter', `name=${name}_hello`);
    expect(await far.docker('exec', container, 'cat', '/proc/self/uid_map')).toMatch(/^\s*0\s+200000\s/);
    await app.ok('uninstall', name, there);
    expect(await servicesOf(name)).toBe('');
  });

  test('keeps an installer remapped unless it is given a way to the host', async () => {
    const { app, image } = await shellBundle('cat /proc/self/uid_map');
    await copyImages(image);
    const install = (...flags) => app.ok('-H', far.socket, 'install', 'bundle.json', ...flags);
    expect(await install('--name', 'plain')).toMatch(/^\s*0\s+200000\s/m);
    expect(await install('--name', 'trusted', '--allow-docker-host-access')).toMatch(/^\s*0\s+0\s/m);
  });

  test.skipIf(!hasSshServer()).each(['the address', 'the far side'])(
    'gets the installation when %s of ssh:// names its socket',
    async (chooser) => {
      const socket = join(scratch(), "the engine's.sock");
      symlinkSync(far.socket.replace('unix://', ''), socket);
      const { host, env } = await startSshServer(chooser === 'the far side' ? far.socket : undefined);
      const { app, name } = await helloUser();
      await app.ok('-H', chooser === 'the address' ? host + encodeURI(socket) : host, 'install', { env });
      expect([await servicesOf(name), await stackObjects(name, 'service')]).toEqual([`${name}_hello`, []]);
    },
  );

  test('is reached under the path of a tcp:// address', async () => {
    const proxy = createServer((call, answer) => {
      if (!call.url.startsWith('/far/')) return answer.writeHead(404).end();
      const options = { method: call.method, path: call.url.replace('/far', ''), headers: call.headers };
      const relay = (real) => real.pipe(answer.writeHead(real.statusCode, real.headers));
      call.pipe(request({ ...options, socketPath: far.socket.replace('unix://', '') }, relay));
    });
    const { app, name } = await helloUser();
    await app.ok('-H', `tcp://${await listen(proxy)}/far`, 'install', '--driver', 'local');
    expect(await servicesOf(name)).toBe(`${name}_hello`);
  });
});
