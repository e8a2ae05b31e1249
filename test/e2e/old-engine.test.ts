import { beforeAll, describe, expect, test } from 'vitest';
import { eventually, HELLO_COMPOSE, inRig, singleFile } from './support/index.ts';
import { startPrivateRig } from './support/private-rig.ts';

const BUNDLE = '127.0.0.1:5000/bundles/hello:1';
const IMAGE = '127.0.0.1:5000/busybox:1';

describe.skipIf(!inRig())('Docker 20.10, with the classic image store', () => {
  const rig = {};
  beforeAll(async () => {
    Object.assign(rig, await startPrivateRig('--engine', '20.10'));
    return rig.stop;
  });

  test('takes an application from its package through an archive and a registry, to uninstall', async () => {
    expect(await rig.exec('docker', 'version', '--format', '{{.Server.Version}}')).toMatch(/^20\.10\./);
    await rig.exec('docker', 'tag', 'rig/busybox:1', IMAGE);
    await rig.exec('docker', 'push', IMAGE);
    const compose = HELLO_COMPOSE.replace('rig/busybox:1', IMAGE);
    const author = rig.dockerApp({ 'hello.dockerapp': singleFile('hello', compose, 'port: 8080\ntext: first') });
    await author.ok('save', 'hello', '--output', 'hello.tar');
    await author.ok('load', 'hello.tar', '--tag', BUNDLE);

    const operator = rig.dockerApp();
    const answers = (text) =>
      eventually(async () => expect(await rig.exec('curl', '-fsS', '--noproxy', '*', '127.0.0.1:8080')).toBe(text));
    await operator.ok('install', BUNDLE, '--name', 'hello', '--wait');
    await answers('first');
    expect(await operator.ok('diff', 'hello')).toMatch(/up to date/);
    await operator.ok('upgrade', 'hello', '-s', 'text=second', '--atomic');
    await answers('second');
    await operator.ok('rollback', 'hello', '--wait');
    await answers('first');
    expect(JSON.parse(await operator.ok('status', 'hello', '--format', 'json')).status).toBe('Ready');
    await operator.ok('uninstall', 'hello');
    expect(await rig.exec('docker', 'service', 'ls', '--quiet')).toBe('');
  });
});
