import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { execa } from 'execa';
import { describe, expect, onTestFinished, test } from 'vitest';
import { ContainerDriver } from '../../src/actions/drivers/container.ts';
import { connect as connectEngine } from '../../src/clients/docker/engine.ts';
import { scratch, writeFiles } from '../support/files.ts';
import {
  BUSYBOX,
  disposableName,
  docker,
  dockerApp,
  dockerLines,
  environmentOf,
  eventually,
  executable,
  inRig,
  run,
  stackObjects,
} from './support/index.ts';

const MARKER = 'Marker91c4';

/** A socket in front of the engine's, which notes what is sent. It can refuse to turn a request into a stream. */
async function tappedEngine({ upgrades = true } = {}) {
  const path = join(scratch(), 'tap');
  const sent = [];
  const server = createServer((near) => {
    const far = connect('/var/run/docker.sock').on('error', () => near.destroy());
    far.pipe(near).on('error', () => {});
    near.on('close', () => far.destroy());
    near.on('data', (chunk) => {
      sent.push(String(chunk));
      if (upgrades || !chunk.includes('Upgrade: tcp')) far.write(chunk);
      else near.end('HTTP/1.1 400 Bad Request\r\nContent-Length: 0\r\n\r\n');
    });
  });
  await once(server.listen(path), 'listening');
  onTestFinished(() => void server.close());
  return {
    env: { DOCKER_HOST: `unix://${path}` },
    requests: () => sent.join('').match(/(GET|POST|PUT|DELETE|HEAD) \/\S+/g),
    installers: () => (sent.join('').match(/\{"Image":.*"Entrypoint":.*\}/g) ?? []).map((body) => JSON.parse(body)),
  };
}

async function bundledUser() {
  const name = disposableName('handover');
  const service = `{image: ${BUSYBOX}, environment: {TOKEN: "\${token}"}, secrets: [key], deploy: {replicas: 0}}`;
  const app = dockerApp({
    'a.dockerapp': `name: ${name}\nversion: 1.0.0\n---\nservices: {web: ${service}}\nsecrets: {key: {file: ./absent}}\n---\ntoken: none\n`,
    key: Buffer.alloc(400_000, 0xff),
  });
  await app.ok('bundle', '--output', 'bundle.json');
  const install = (options, ...flags) =>
    app.ok('install', 'bundle.json', '--set', `token=${MARKER}`, '--credential-file', 'key=key', ...flags, options);
  const editBundle = (change) => {
    const bundle = JSON.parse(readFileSync(join(app.cwd, 'bundle.json'), 'utf8'));
    change(bundle);
    writeFiles(app.cwd, { 'bundle.json': JSON.stringify(bundle) });
  };
  return { app, name, install, editBundle };
}

const copies = (tap) => tap.requests().filter((line) => line.startsWith('PUT'));
const leftBehind = (name) => dockerLines('ps', '-aq', '--filter', `label=io.stowage.installation=${name}`);

describe.skipIf(!inRig())("an installer's files", () => {
  test('reach our run tool through its input, in a container with no network', async () => {
    const [{ name, install }, tap] = [await bundledUser(), await tappedEngine()];
    await install({ env: tap.env });
    expect(await environmentOf(`${name}_web`)).toEqual([`TOKEN=${MARKER}`]);
    expect(copies(tap)).toEqual([]);
    expect(tap.installers()).toMatchObject([{ NetworkDisabled: true, HostConfig: { NetworkMode: 'none' } }]);
    expect(await leftBehind(name)).toEqual([]);
  });

  test('are not handed over if the claim cannot be written, though the container has started', async () => {
    const { app, name, install } = await bundledUser();
    await install({});
    await app.ok('uninstall', name);
    const contexts = join(app.config, 'app/contexts');
    const claims = join(contexts, readdirSync(contexts)[0], 'claims');
    await run('mount', ['--bind', '--read-only', claims, claims]);
    onTestFinished(async () => void (await run('umount', [claims])));
    await expect(install({})).rejects.toThrow(/exited with 1:\nError: cannot write [^\n]*claims[^\n]*\n$/);
    expect([await stackObjects(name, 'network'), await leftBehind(name)]).toEqual([[], []]);
  });

  test('may name a target of their own, and then the container keeps its network', async () => {
    const [{ app, install }, tap] = [await bundledUser(), await tappedEngine()];
    await docker('--config', app.config, 'context', 'create', 'own', '--docker', 'host=unix:///var/run/docker.sock');
    await docker('--config', app.config, 'context', 'export', 'own', join(app.cwd, 'own'));
    await install({ env: tap.env }, '--credential-file', 'com.docker.app.context=own');
    expect(tap.installers()).toMatchObject([{ HostConfig: { NetworkMode: 'host' } }]);
  });

  test('are copied if a proxy passes only plain HTTP, and no value is ever in a URL', async () => {
    const [{ name, install }, tap] = [await bundledUser(), await tappedEngine({ upgrades: false })];
    await install({ env: tap.env });
    expect(await environmentOf(`${name}_web`)).toEqual([`TOKEN=${MARKER}`]);
    expect(copies(tap)).toHaveLength(1);
    expect(tap.requests().filter((line) => line.includes(MARKER))).toEqual([]);
    expect(await leftBehind(name)).toEqual([]);
  });

  test('are copied if the bundle wants one that the run tool does not know', async () => {
    const [{ install, editBundle }, tap] = [await bundledUser(), await tappedEngine()];
    editBundle((bundle) => Object.assign(bundle.credentials, { extra: { path: '/etc/extra' } }));
    await install({ env: tap.env }, '--credential', 'extra=1');
    expect(copies(tap)).toHaveLength(1);
  });

  test('are copied for a run tool that does not say that it takes them on its input', async () => {
    const [{ name, install }, { env, requests }] = [await bundledUser(), await tappedEngine()];
    const image = `${name}:1.0.0-invoc`;
    await docker('tag', image, `${name}:plain`);
    await docker('build', '--tag', image, scratch({ Dockerfile: `FROM ${image}\nLABEL io.stowage.handover=""\n` }));
    await install({ env });
    expect(copies({ requests })).toHaveLength(1);
  });

  test('are not handed over once the action is canceled', async () => {
    const { name } = await bundledUser();
    const engine = await connectEngine({ host: process.env.DOCKER_HOST });
    const driver = new ContainerDriver(engine, await engine.client.getImage(`${name}:1.0.0-invoc`).inspect(), {});
    const environment = new Map([['CNAB_ACTION', 'render']]);
    const operation = { installation: name, environment, files: new Map(), newFiles: [], outputs: new Map() };
    // A signal that tells nobody stands for a stop that came before the run tool listened.
    const signal = Object.assign(new EventTarget(), { aborted: false, throwIfAborted() {} });
    const isWaiting = async () => (await docker('ps', '-qf', `label=io.stowage.installation=${name}`)) !== '';
    const opened = eventually(isWaiting).then(() => Object.assign(signal, { aborted: true }));
    const printed = [];
    const streams = { stdout: (chunk) => printed.push(chunk), stderr() {} };
    const { status } = await driver.run(operation, streams, signal, { opened, keep: async () => true });
    expect([status, printed]).toEqual([143, []]);
  });

  test('are copied into an image that is built on ours', async () => {
    const { name, install } = await bundledUser();
    const image = `${name}:1.0.0-invoc`;
    const folder = scratch({
      Dockerfile: `FROM ${image}\nCOPY run /cnab/app/run\n`,
      run: '#!/bin/sh\ncat /cnab/claim.json\n',
    });
    await run('chmod', ['+x', join(folder, 'run')]);
    await docker('tag', image, `${name}:plain`);
    await docker('build', '--tag', image, folder);
    expect(JSON.parse(await install({}))).toMatchObject({ installation: name, action: 'install' });
  });
});

test('a run tool whose input ends early does nothing, and counts as stopped', async () => {
  const result = await run(executable('cnab-run'), ['--stdin'], { input: '\0\0\0\0{"files":[["/a",9]]}\nhalf' });
  expect(result).toMatchObject({ exitCode: 143, stderr: expect.stringContaining('so nothing was done') });
});

test('a run tool that is sent something else ends, though its input stays open', async () => {
  const child = execa(executable('cnab-run'), ['--stdin'], { reject: false });
  child.stdin.write('something else');
  expect(await child).toMatchObject({ exitCode: 1, stderr: expect.stringContaining('from the same release') });
});
