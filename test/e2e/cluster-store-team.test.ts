import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { createConnection, createServer } from 'node:net';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { moveInstallations } from '../../src/actions/app/store-move.ts';
import { openHost } from '../../src/actions/host.ts';
import { exclusively } from '../../src/actions/recovery/lock-installation.ts';
import { ClusterBackend } from '../../src/actions/store/cluster/backend/backend.ts';
import { swarmConfigs } from '../../src/actions/store/cluster/backend/configs.ts';
import { lockName } from '../../src/actions/store/cluster/backend/locks.ts';
import { thisProcess } from '../../src/base/locks/lock.ts';
import { connect } from '../../src/clients/docker/engine.ts';
import { newClaim } from '../../src/cnab/claims/claim.ts';
import { newResult } from '../../src/cnab/claims/result.ts';
import { itemsOf, record } from '../cnab/claims/samples.ts';
import { scratch } from '../support/files.ts';
import {
  BUSYBOX,
  disposableName,
  docker,
  dockerApp,
  dockerLines,
  environmentOf,
  eventually,
  inRig,
  shellBundle,
  singleFile,
  stackObjects,
} from './support/index.ts';
import { disposableNamespace, inKubernetes, kubeconfigOf, rigCluster } from './support/kubernetes.ts';

const IDLE = `services:\n  web:\n    image: ${BUSYBOX}\n    environment: {TEXT: "\${text}"}\n    deploy: {replicas: 0}\n`;
const SECRET = 'marker-91c2';
const quiet = () => {};
const hostIn = (config, options) =>
  openHost({
    config,
    reporter: { stdout: quiet, stderr: quiet, warn: quiet, progress: quiet, debug: quiet },
    ...options,
  });
const json = async (app, ...args) => JSON.parse(await app.ok(...args, '--format', 'json'));
const refusal = async (app, ...args) => {
  const { exitCode, stderr } = await app(...args);
  expect(exitCode).toBe(1);
  return stderr;
};

/** The rig's cluster at another address, with no authority to know it by. */
async function kubeconfigThroughTunnel() {
  const { hostname, port } = new URL(rigCluster().server);
  const tunnel = createServer((near) => {
    const far = createConnection(Number(port), hostname).on('error', () => near.destroy());
    near
      .on('error', () => far.destroy())
      .pipe(far)
      .pipe(near);
  }).listen(0, '127.0.0.1');
  onTestFinished(() => void tunnel.close());
  await once(tunnel, 'listening');
  const text = kubeconfigOf({ ...rigCluster(), server: `https://127.0.0.1:${tunnel.address().port}` });
  return text.replace(/certificate-authority-data: .*/, 'insecure-skip-tls-verify: true');
}

describe.skipIf(!inRig())('records in Swarm configs', () => {
  test('are moved there, serve a machine with an empty home folder, and are moved back', async () => {
    const name = disposableName('team');
    const first = dockerApp({ 'app.dockerapp': singleFile(name, IDLE, 'text: first') });
    const second = dockerApp();
    const { clusterStore } = hostIn(scratch(), { store: 'cluster' });
    onTestFinished(async () => {
      clusterStore.backend.refresh();
      await clusterStore.packages.keepOnly(name, []);
      if ((await clusterStore.claims.listClaims(name)).length > 0) await clusterStore.claims.deleteInstallation(name);
    });
    await first.ok('install', '--driver', 'local');
    expect(await refusal(first, 'history', name, '--store', 'cluster')).toContain('This machine has its records');
    await first.ok('store', 'move', '--all', '--to', 'cluster');
    expect(await json(first, 'list')).toEqual([]);
    for (const command of [['upgrade'], ['diff'], ['upgrade', '--dry-run'], ['rollback', '--dry-run']]) {
      expect(await refusal(first, ...command, name)).toContain('give --store cluster -o swarm');
    }

    await second.ok('store', 'use', 'cluster', '--history-limit', '2');
    expect(await json(second, 'list')).toContainEqual(expect.objectContaining({ name, status: 'succeeded' }));
    expect(await json(second, 'list', '--store', 'local')).toEqual([]);
    await second.ok('upgrade', name, '--driver', 'docker', '--set', 'text=second');
    expect(await environmentOf(`${name}_web`)).toEqual(['TEXT=second']);
    await second.ok('rollback', name, '--driver', 'local');
    expect(await environmentOf(`${name}_web`)).toEqual(['TEXT=first']);

    const { lease } = await clusterStore.locks.tryAcquire(thisProcess(name, 'upgrade'));
    const busy = await refusal(second, 'uninstall', name).finally(lease.release);
    expect(busy).toContain(`upgrade is in progress (pid ${process.pid} on host`);
    await second.ok('uninstall', name);
    expect(await stackObjects(name, 'service')).toEqual([]);

    await first.ok('store', 'move', name, '--to', 'local');
    expect((await json(first, 'history', name)).map(({ action }) => action)).toEqual(['upgrade', 'uninstall']);
    const notes = await dockerLines('config', 'ls', '--format', '{{.Labels}}');
    expect(notes.filter((note) => note.includes(name))).toEqual([]);
  });

  test('an action that loses its lock is told to stop, and writes no more', async () => {
    const name = disposableName('lost');
    const host = hostIn(scratch(), { store: 'cluster' });
    const action = exclusively(host, name, 'install', async (locked) => {
      const signal = locked.cancellation();
      await docker('config', 'rm', lockName(name));
      await eventually(() => signal.aborted);
      await record(locked.claims, name, 'install');
    });
    await expect(action).rejects.toThrow(`the lock on "${name}" was lost`);
    const configs = await swarmConfigs(await connect({ host: process.env.DOCKER_HOST })).list('record');
    expect(configs.filter(({ note }) => note.includes(name))).toEqual([]);
  });
});

describe.skipIf(!inKubernetes())('records in Kubernetes Secrets', () => {
  test('serve a machine with no engine, another kubeconfig and at first no key', async () => {
    const namespace = disposableNamespace('team');
    const files = (text) => ({
      'app.dockerapp/metadata.yml': 'name: app\nversion: 0.1.0\nsensitive-parameters: [password]\n',
      'app.dockerapp/docker-compose.yml': IDLE.replace('}"}', '}", PASSWORD: "${password}"}'),
      'app.dockerapp/parameters.yml': `text: ${text}\npassword: ''\n`,
    });
    const where = ['--store', 'cluster', '-n', namespace.name];
    const first = dockerApp(files('first'));
    await first.ok('install', ...where, '--driver', 'local', '--set', `password=${SECRET}`);

    const machine = dockerApp({ ...files('second'), kubeconfig: await kubeconfigThroughTunnel() });
    const env = { DOCKER_HOST: `unix://${machine.cwd}/none.sock`, KUBECONFIG: join(machine.cwd, 'kubeconfig') };
    const second = (...args) => machine(...args, ...where, { env });
    second.ok = (...args) => machine.ok(...args, ...where, { env });
    const text = async () => JSON.stringify((await namespace.list('deployments'))[0].spec.template.spec.containers);
    expect(await json(second, 'list')).toMatchObject([{ name: 'app', action: 'install' }]);
    expect(await second.ok('logs', 'app')).toContain('web');
    expect(await refusal(second, 'upgrade', 'app')).toContain('Run "docker-app store key" on the machine that');
    expect(existsSync(join(machine.config, 'app/claims.key'))).toBe(false);

    const key = (await first.ok('store', 'key')).trim();
    Object.assign(env, { STOWAGE_CLAIMS_KEY: key, STOWAGE_HISTORY_LIMIT: '2' });
    await second.ok('upgrade', 'app', '--app-name', 'app.dockerapp');
    expect(await text()).toContain('second');
    await second.ok('rollback', 'app');
    expect(await text()).toContain('first');

    // What a machine leaves that dies in an upgrade, once its lock has gone.
    const { claims, clusterStore } = hostIn(first.config, { store: 'cluster', kubernetesNamespace: namespace.name });
    const last = await claims.readLastClaim('app');
    const { installation, action, bundle, parameters, custom } = last;
    const dead = newClaim({ installation, action, bundle, parameters, custom }, last);
    await claims.saveClaim(dead);
    await claims.saveResult(newResult(dead, { status: 'running' }));
    expect((await second('status', 'app')).stderr).toContain('may have run on another machine');
    await second.ok('uninstall', 'app');

    expect(await namespace.names('deployments')).toEqual([]);
    const history = await json(second, 'history', 'app');
    expect(history.map(({ status }) => status)).toEqual(['unknown', 'succeeded']);
    clusterStore.backend.refresh();
    expect(await clusterStore.backend.list('packages', 'app')).toHaveLength(1);
    for (const { data } of await (await clusterStore.location()).objects.list('record')) {
      expect([SECRET, key].filter((secret) => gunzipSync(data).includes(secret))).toEqual([]);
    }
  });

  test('a move that is cut short anywhere loses nothing, and can be repeated', async () => {
    const kubernetesNamespace = disposableNamespace('move').name;
    const local = hostIn(scratch(), { store: 'local' });
    const { clusterStore } = hostIn(local.configFolder, { store: 'cluster', kubernetesNamespace });
    const move = (to, more) => moveInstallations(local, 'app', { to, kubernetesNamespace, ...more });
    const contents = async (backend) => [...(await itemsOf(backend)).values()].map(String).sort();
    const inCluster = () => {
      clusterStore.backend.refresh();
      return contents(clusterStore.backend);
    };
    await record(local.claims, 'app', 'install', { outputs: { url: 'one', token: SECRET } });
    await record(local.claims, 'app', 'upgrade');
    const all = await contents(local.claims.backend);

    for (const [to, method, call] of [
      ['cluster', 'write', 6],
      ['local', 'delete', 2],
      ['cluster', 'write', 7],
      ['local', 'delete', 4],
    ]) {
      const original = ClusterBackend.prototype[method];
      let calls = 0;
      const spy = vi.spyOn(ClusterBackend.prototype, method).mockImplementation(function (...inputs) {
        return ++calls === call ? Promise.reject(new Error('cut')) : original.apply(this, inputs);
      });
      await expect(move(to)).rejects.toThrow('cut');
      spy.mockRestore();
      await move(to);
      const stores = [await contents(local.claims.backend), await inCluster()];
      expect(stores).toEqual(to === 'local' ? [all, []] : [[], all]);
    }

    await record(clusterStore.claims, 'app', 'install');
    await expect(move('cluster')).rejects.toThrow('has other records of an installation "app"');
    await move('cluster', { replace: true });
    expect(await inCluster()).toEqual(all);
  });
});

test.skipIf(!inKubernetes())("another tool's bundle has its records in the namespace that the flags name", async () => {
  const { app, name } = await shellBundle('echo "did $CNAB_ACTION"');
  const there = ['--store', 'cluster', '-n', disposableNamespace('store').name, '--kubeconfig', process.env.KUBECONFIG];
  expect(await app.ok('install', 'bundle.json', '-o', 'kubernetes', ...there)).toBe('did install\n');
  expect(await app.ok('upgrade', name, ...there)).toBe('did upgrade\n');
  expect(await json(app, 'list', ...there)).toMatchObject([{ name, action: 'upgrade', status: 'succeeded' }]);
  expect(await app.ok('uninstall', name, ...there)).toBe('did uninstall\n');
  expect(await refusal(app, 'install', 'bundle.json', '-o', 'kubernetes')).toContain('does not take --orchestrator');
});
