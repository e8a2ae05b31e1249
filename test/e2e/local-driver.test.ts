import { once } from 'node:events';
import { readdirSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { execa } from 'execa';
import { describe, expect, onTestFinished, test } from 'vitest';
import { ROOT } from '../../scripts/project.ts';
import { sampleBundle } from '../support/bundle.ts';
import { scratch } from '../support/files.ts';
import {
  BUSYBOX,
  docker,
  dockerApp,
  dockerLines,
  executable,
  helloUser,
  inRig,
  run,
  singleFile,
  stackObjects,
} from './support/index.ts';
import { disposableNamespace, inKubernetes } from './support/kubernetes.ts';

const LOCAL = ['--driver', 'local'];
const IDLE = `services:\n  web:\n    image: ${BUSYBOX}\n    environment: {TEXT: "{{ .text }}"}\n    deploy: {replicas: 0}\n`;
const idleUser = () => dockerApp({ 'idle.dockerapp': singleFile('idle', IDLE, 'text: first') });

describe.skipIf(!inRig())('the local driver', () => {
  test('switches with the container driver both ways, on the package as it was installed', async () => {
    const { app, name, answers } = await helloUser();
    const images = () => dockerLines('images', '-q', '--filter', `label=org.opencontainers.image.title=${name}`);
    await app.ok('install', ...LOCAL);
    await answers('first');
    expect(await images()).toEqual([]);

    rmSync(join(app.cwd, 'hello.dockerapp'));
    await app.ok('upgrade', name, '--driver', 'docker', '--set', 'text=second');
    await answers('second');

    rmSync(join(app.config, 'app/packages'), { recursive: true });
    await app.ok('upgrade', name, ...LOCAL, '--set', 'text=third');
    await answers('third');
    await docker('image', 'rm', '--force', ...new Set(await images()));
    await app.ok('uninstall', name);
    expect(await stackObjects(name, 'service')).toEqual([]);
    expect(await images()).toEqual([]);
  });

  test('refuses a bundle with an installer of its own', async () => {
    const app = dockerApp({ 'bundle.json': JSON.stringify(sampleBundle()) });
    expect(await app('install', 'bundle.json', ...LOCAL)).toMatchObject({
      exitCode: 1,
      stderr: expect.stringMatching(/^Error: the local driver cannot run .*--driver docker/),
    });
  });

  test.each([
    ['SIGTERM', 'canceled'],
    ['SIGKILL', 'idle'],
  ])('the run tool ends when docker-app gets %s, and leaves no file', async (signal, listed) => {
    const [app, temporary, socket] = [idleUser(), scratch(), join(scratch(), 'silent.sock')];
    const silent = createServer().listen(socket);
    onTestFinished(() => void silent.close());
    const env = { DOCKER_CONFIG: app.config, DOCKER_HOST: `unix://${socket}`, TMPDIR: temporary };
    // With --adopt the host asks the engine nothing, so the first connection is the run tool's.
    const parent = execa(executable('docker-app'), ['install', '--adopt', ...LOCAL], {
      cwd: app.cwd,
      env,
      reject: false,
    });
    const [connection] = await once(silent, 'connection');
    const closed = once(connection.resume(), 'close');
    parent.kill(signal);
    await Promise.all([closed, parent]);
    expect(await app.ok('list', { env })).toContain(listed);
    expect(readdirSync(temporary)).toEqual([]);
  });
});

describe.skipIf(!inKubernetes())('the local driver on Kubernetes', () => {
  test('needs no engine, and no flag or variable twice', async () => {
    const [app, namespace] = [idleUser(), disposableNamespace('local')];
    const env = { DOCKER_HOST: `unix://${app.cwd}/no-engine.sock`, DOCKER_CONFIG: app.config };
    const variables = async () => (await namespace.list('deployments'))[0]?.spec.template.spec.containers[0].env;
    const place = ['--orchestrator', 'kubernetes', '--namespace', namespace.name];
    await app.ok('install', ...LOCAL, ...place, { env: { ...env, DOCKERAPP_RENDERERS: 'gotemplate' } });
    expect(await variables()).toEqual([{ name: 'TEXT', value: 'first' }]);
    await app.ok('upgrade', 'idle', '--set', 'text=second', { env });
    expect(await variables()).toEqual([{ name: 'TEXT', value: 'second' }]);

    const fromSource = await run(process.execPath, [join(ROOT, 'src/cli/app/main.ts'), 'status', 'idle'], { env });
    expect(fromSource.stdout, fromSource.stderr).toMatch(/web +replicated +0\/0/);
    await app.ok('uninstall', 'idle', { env });
    expect(await variables()).toBeUndefined();
  });
});
