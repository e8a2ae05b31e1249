import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import {
  baseImage,
  docker,
  executable,
  helloUser,
  inRig,
  run,
  stackObjects,
  startSecondEngine,
} from './support/index.ts';

const oneLine = (pattern) => ({
  exitCode: 1,
  stdout: '',
  stderr: expect.stringMatching(new RegExp(`^Error: .*${pattern}.*\n$`)),
});

describe.skipIf(!inRig())('an engine on TCP with mutual TLS', () => {
  let second = { folder: '' };
  beforeAll(async () => {
    second = await startSecondEngine();
    return second.stop;
  });

  async function userWithContext() {
    const user = await helloUser();
    const files = ['ca', 'cert', 'key'].map((name) => `${name}=${join(second.folder, `${name}.pem`)}`);
    await docker('--config', user.app.config, 'context', 'create', 'far', '--docker', `host=${second.host},${files}`);
    return user;
  }

  test('says what to do while it is not in Swarm mode', async () => {
    const { app } = await userWithContext();
    expect(await app('install', '--target-context', 'far')).toEqual(oneLine('docker swarm init'));
  });

  test('is a target with records of its own', async () => {
    await second.docker('swarm', 'init', '--advertise-addr', second.address);
    const { app, name } = await userWithContext();
    // That engine has no images.
    await app.ok('install', '--target-context', 'far', '--resolve-image', 'never');
    expect(await second.docker('service', 'ls', '--format', '{{.Name}}')).toBe(`${name}_hello`);
    expect(await stackObjects(name, 'service')).toEqual([]);

    expect(await app.ok('list')).not.toContain(name);
    expect(await app.ok('--context', 'far', 'list')).toContain(name);
    expect(await app.ok('list', { env: { DOCKER_CONTEXT: 'far', DOCKER_HOST: '' } })).toContain(name);
    expect(await app.ok('status', name, '--target-context', 'far', '--driver', 'local')).toContain(`${name}_hello`);
    await app.ok('uninstall', name, { env: { DOCKER_TARGET_CONTEXT: 'far' } });
    expect(await second.docker('service', 'ls', '--quiet')).toBe('');
  });

  test('is reached by flags or by the environment, and refuses the wrong certificates', async () => {
    const { app, name } = await helloUser();
    const file = (name) => join(second.folder, `${name}.pem`);
    const flags = ['-H', second.host, '--tlsverify', '--tlscacert', file('ca')];
    const env = { DOCKER_HOST: second.host, DOCKER_TLS_VERIFY: '1', DOCKER_CERT_PATH: second.folder };
    // This engine is empty, so the images that appear on it show that a client got through.
    const images = async () => (await second.docker('image', 'ls', '--format', '{{.Repository}}:{{.Tag}}')).split('\n');
    const installer = `${name}:0.1.0-invoc`;
    expect(await app(...flags, '--tlscert', file('cert'), '--tlskey', file('key'), 'bundle')).toMatchObject({
      exitCode: 0,
      stderr: expect.stringContaining(`Building the base image ${baseImage('cnab-app-base')}`),
    });
    expect(await images()).toEqual(expect.arrayContaining([installer, baseImage('cnab-app-base')]));
    await second.docker('image', 'rm', installer);
    expect(await app('bundle', { env })).toMatchObject({
      exitCode: 0,
      stderr: expect.not.stringContaining('base image'),
    });
    expect(await images()).toContain(installer);
    expect(await app(...flags, 'bundle')).toEqual(oneLine('cannot reach .*Check the address and the TLS files'));
    expect(await app('-H', second.host, 'bundle')).toEqual(oneLine('TLS needs --tlsverify'));
  });
});

describe.skipIf(!inRig())('the choice of engine', () => {
  test('a missing engine is one line that says what to do', async () => {
    const { app } = await helloUser();
    const missing = `unix://${app.cwd}/none.sock`;
    expect(await app('-H', missing, 'install')).toEqual(oneLine('there is no such socket. Start Docker'));
    expect(await app('--context', 'none', 'list')).toEqual(oneLine('no Docker context named "none"'));
    expect((await app('-H', missing, 'render')).exitCode).toBe(0);
  });

  test("another DOCKER_HOST does not see this one's records", async () => {
    const { app, name } = await helloUser();
    await app.ok('install');
    const env = { DOCKER_HOST: `unix://${app.cwd}/other.sock` };
    expect(await app('uninstall', name, { env })).toEqual(oneLine('there is no installation'));
  });

  test('as a plugin, it takes the flags given to docker', async () => {
    const { app, name, answers } = await helloUser();
    mkdirSync(join(app.config, 'cli-plugins'));
    symlinkSync(executable('docker-app'), join(app.config, 'cli-plugins/docker-app'));
    const viaDocker = (...args) => run('docker', ['--config', app.config, ...args], { cwd: app.cwd });
    await viaDocker('context', 'create', 'app', '--docker', `host=${process.env.DOCKER_HOST}`);

    expect(await viaDocker('--context', 'app', 'app', 'deploy', '-s', 'text=app')).toMatchObject({
      exitCode: 0,
      stderr: expect.stringMatching(/^Once they are up, the services are published at:\n {2}hello {2}\S+\n$/),
    });
    await answers('app');
    expect(await app.ok('list', '--target-context=app')).toContain(name);
    expect((await viaDocker('app', 'render', '--wrong')).stderr).toContain('See "docker app render --help".');
  });

  test('--debug tells the steps and --log-level silences warnings', async () => {
    const { app } = await helloUser({ 'shared.yml': 'other: 1' });
    expect((await app('--debug', 'list')).stderr).toMatch(/^Debug: installer: context "default"/);
    expect((await app('render', '-f', 'shared.yml')).stderr).toMatch(/^Warning: /);
    expect((await app('-l=error', 'render', '-f', 'shared.yml')).stderr).toBe('');
  });
});
