import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { HEALTH_NOT_CHECKED } from '../../src/package/installer/contract.ts';
import { BUSYBOX, disposableName, dockerApp, eventually, fetchText, singleFile } from './support/index.ts';
import { disposableNamespace, inKubernetes, kubeconfigOf, NODE_IP } from './support/kubernetes.ts';

/** `web` answers with its text, and with the text that was first written to its volume. */
const COMPOSE = `services:
  web:
    image: ${BUSYBOX}
    command:
      - sh
      - -c
      - '[ -f /data/first ] || printf $$TEXT > /data/first; printf "$$TEXT $$(cat /data/first)" > /tmp/index.html; exec httpd -f -p 8080 -h /tmp'
    environment: { TEXT: "\${text}" }
    stop_grace_period: 1s
    ports: ["80:8080"]
    volumes: [data:/data]
  setup:
    image: ${BUSYBOX}
    command: [echo, "\${text}"]
    deploy: { mode: replicated-job }
volumes:
  data: {}
`;

function user(files = {}) {
  const name = disposableName('kube');
  return { name, app: dockerApp({ 'web.dockerapp': singleFile(name, COMPOSE, 'text: one'), ...files }) };
}

describe.skipIf(!inKubernetes())('an installation on Kubernetes', () => {
  it('runs, is upgraded, and keeps its data until volumes are removed too', async () => {
    const { name, app } = user();
    const namespace = disposableNamespace('life');
    const install = (...flags) => app.ok('install', '-o', 'kubernetes', '-n', namespace.name, ...flags);
    const answers = async (text) => {
      const [, port] = /\*:(\d+)->8080\/tcp/.exec(await app.ok('status', name));
      await eventually(async () => expect(await fetchText(`http://${NODE_IP}:${port}`)).toBe(text));
    };

    expect(await install()).toContain(`Creating namespace ${namespace.name}\n`);
    await answers('one one');
    await eventually(async () => {
      const table = await app.ok('status', name);
      expect(table).toMatch(/ setup +replicated job +0\/0 \(1\/1 completed\)/);
      expect(table).toMatch(/ web +replicated +1\/1 +rig\/busybox:1/);
    });
    expect(await app.ok('upgrade', name)).toContain(`Nothing changed: ${name} is up to date\n`);
    expect(await app.ok('upgrade', name, '-s', 'text=two')).toContain(
      `Removing job setup\nUpdating deployment web\nCreating job setup\n${HEALTH_NOT_CHECKED}\n`,
    );
    await answers('two one');

    expect(await app.ok('uninstall', name)).toContain(`Keeping persistentvolumeclaim ${name}-data and its data\n`);
    for (const resource of ['pods', 'replicasets', 'deployments', 'jobs', 'services']) {
      expect(await namespace.names(resource), resource).toEqual([]);
    }
    await install('-s', 'text=three');
    await answers('three one');
    await app.ok('uninstall', name, '--volumes');
    expect(await namespace.names('persistentvolumeclaims')).toEqual([]);
    expect(await namespace.names('serviceaccounts')).toEqual(['default']);
  });

  it('tells a user who lacks a right the verb and the resource', async () => {
    const namespace = disposableNamespace('life');
    await namespace.create();
    const reader = await namespace.userWith([{ apiGroups: ['*'], resources: ['*'], verbs: ['get', 'list'] }]);
    const { app } = user({ kubeconfig: kubeconfigOf(reader) });
    const flags = ['-o', 'kubernetes', '-n', namespace.name, '--kubeconfig', join(app.cwd, 'kubeconfig')];
    const { exitCode, stdout, stderr } = await app('install', ...flags);
    expect(exitCode).toBe(1);
    expect(stderr).toMatch(
      new RegExp(`may not patch persistentvolumeclaims ".*-data" in the namespace ${namespace.name}`),
    );
    expect(stdout + stderr).not.toContain(reader.token);
    expect(await namespace.names('services')).toEqual([]);
  });
});
