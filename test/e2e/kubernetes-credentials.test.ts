import { chmodSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { execa } from 'execa';
import { describe, expect, test } from 'vitest';
import { stringify } from 'yaml';
import { sha256 } from '../../src/base/digest.ts';
import { writeFiles } from '../support/files.ts';
import { BUSYBOX, disposableName, docker, dockerApp, eventually, singleFile } from './support/index.ts';
import { disposableNamespace, inKubernetes, rigCluster } from './support/kubernetes.ts';
import { guardedRegistry, push } from './support/private-images.ts';

const COMPOSE = `services:\n  idle: { image: "${BUSYBOX}", deploy: { replicas: 0 }, labels: { text: "\${text}" } }\n`;

function userWith(files = {}) {
  const [name, namespace] = [disposableName('access'), disposableNamespace()];
  const app = dockerApp({ 'access.dockerapp': singleFile(name, COMPOSE, 'text: one'), ...files });
  return { app, name, namespace };
}

const kubeconfig = (cluster, user, namespace) =>
  stringify({
    'current-context': 'mine',
    clusters: [{ name: 'mine', cluster }],
    users: [{ name: 'mine', user }],
    contexts: [{ name: 'mine', context: { cluster: 'mine', user: 'mine', namespace } }],
  });

const storedText = (folder) =>
  readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => readFileSync(join(entry.parentPath, entry.name), 'utf8'))
    .join('\n');

describe.skipIf(!inKubernetes())('Kubernetes credentials', () => {
  test('an exec plugin, a file reference and a server on 127.0.0.1 work, and the token is in no record', async () => {
    const { authority, token } = rigCluster();
    const cluster = { server: 'https://127.0.0.1:6443', 'certificate-authority': 'ca.crt' };
    const { app, name, namespace } = userWith({
      'kube/config': kubeconfig(cluster, { exec: { command: './login' } }),
      'kube/ca.crt': authority,
      'kube/login': `#!/bin/sh\necho '{"status": {"token": "${token}"}}'`,
    });
    chmodSync(join(app.cwd, 'kube/login'), 0o755);
    const noOther = { env: { KUBECONFIG: join(app.cwd, 'none') } };

    const { stdout, stderr } = await app('--debug', 'install', '-k', 'kube/config', '-n', namespace.name, noOther);
    expect(await namespace.names('deployments')).toHaveLength(1);
    await app.ok('uninstall', name, { ...noOther, cwd: '/' });
    expect(await namespace.names('deployments')).toEqual([]);
    expect(stdout + stderr + storedText(app.config)).not.toContain(token);
  });

  test('a Docker context gives the orchestrator, the namespace and a client certificate', async () => {
    const { server, authority } = rigCluster();
    const { app, namespace } = userWith();
    const here = execa({ cwd: app.cwd });
    const rig = dirname(process.env.KUBECONFIG);
    await here`openssl req -x509 -newkey rsa:2048 -nodes -subj /O=system:masters/CN=tester -keyout key.pem -out cert.pem
      -CA ${rig}/tls.crt -CAkey ${rig}/tls.key`;
    // As "docker context create --kubernetes" stored it, up to version 20.10.
    const Endpoints = {
      docker: { Host: process.env.DOCKER_HOST, SkipTLSVerify: false },
      kubernetes: { Host: server, SkipTLSVerify: false, DefaultNamespace: namespace.name },
    };
    const [id, read] = [sha256('kube'), (file) => readFileSync(join(app.cwd, file))];
    writeFiles(join(app.config, 'contexts'), {
      [`meta/${id}/meta.json`]: JSON.stringify({
        Name: 'kube',
        Metadata: { StackOrchestrator: 'kubernetes' },
        Endpoints,
      }),
      [`tls/${id}/kubernetes/ca.pem`]: authority,
      [`tls/${id}/kubernetes/cert.pem`]: read('cert.pem'),
      [`tls/${id}/kubernetes/key.pem`]: read('key.pem'),
    });

    await app.ok('install', '--target-context', 'kube', { env: { KUBECONFIG: join(app.cwd, 'none') } });
    expect(await namespace.names('deployments')).toHaveLength(1);
  });

  test('a node pulls a private image once it is given the login', async () => {
    const [name, namespace] = [disposableName('private'), disposableNamespace()];
    const host = await guardedRegistry({ username: 'dev', password: 'pa:ss word' });
    const image = `${host}/${name}:1`;
    await push(name);
    const once = { image, command: ['true'], deploy: { mode: 'replicated-job' } };
    const app = dockerApp({ 'private.dockerapp': singleFile(name, stringify({ services: { once } }), '') });
    writeFiles(app.config, { 'config.json': JSON.stringify({ auths: { [host]: { auth: btoa('dev:pa:ss word') } } }) });

    await app.ok('install', '-n', namespace.name);
    await eventually(async () => {
      const [{ status }] = await namespace.list('pods');
      expect(status.containerStatuses[0].state.waiting.reason).toMatch(/ErrImagePull|ImagePullBackOff/);
    });
    await app.ok('upgrade', name, '--with-registry-auth');
    await eventually(async () => expect((await namespace.get('jobs', 'once')).status.succeeded).toBe(1));
  });

  test('in a pod, the run tool uses the service account and its namespace', async () => {
    const { app, name, namespace } = userWith();
    await Promise.all([app.ok('bundle'), namespace.create()]);
    const metadata = { name: 'installer' };
    await namespace.add('serviceaccounts', { metadata });
    await namespace.add('rolebindings', {
      metadata,
      subjects: [{ kind: 'ServiceAccount', name: 'installer', namespace: namespace.name }],
      roleRef: { kind: 'ClusterRole', name: 'edit' },
    });
    const variables = { CNAB_ACTION: 'install', CNAB_INSTALLATION_NAME: name, DOCKER_STACK_ORCHESTRATOR: 'kubernetes' };
    const env = Object.entries(variables).map(([name, value]) => ({ name, value }));
    // The nodes do not see the engine's images.
    const image = `${process.env.RIG_REGISTRY}/${name}:invoc`;
    await docker('tag', `${name}:0.1.0-invoc`, image);
    await docker('push', image).finally(() => docker('image', 'rm', image));
    const containers = [{ name: 'run', image, env }];
    const spec = { serviceAccountName: 'installer', restartPolicy: 'Never', containers };
    await eventually(() => namespace.add('pods', { metadata, spec }));

    const phase = async () => (await namespace.get('pods', 'installer')).status.phase;
    await eventually(async () => ['Succeeded', 'Failed'].includes(await phase()));
    expect(await phase(), await namespace.logs('installer')).toBe('Succeeded');
    expect(await namespace.names('deployments')).toHaveLength(1);
  });
});
