import { describe, expect, it } from 'vitest';
import { openKubernetes } from '../../invocation/kubernetes/index.ts';
import { eventually } from './support/index.ts';
import { disposableNamespace, inKubernetes } from './support/kubernetes.ts';
import { installation, server, shell, waitingCases } from './support/waiting.ts';

const within = (namespace) => () => ({ flags: ['-o', 'kubernetes', '-n', namespace.name] });

describe.skipIf(!inKubernetes())('waiting on Kubernetes', () => {
  waitingCases(() => within(disposableNamespace('wait'))());

  it('shows why pods are refused, also to a user who may read only workloads', async () => {
    const namespace = disposableNamespace('wait');
    const absent = { 'x-kubernetes': { service_account: 'absent' } };
    const { install, status, name } = installation(within(namespace), {
      web: server(absent),
      once: shell('true', { ...absent, deploy: { mode: 'replicated-job' } }),
    });
    const cause = /its pods cannot be created: .*"absent" not found/;
    const { exitCode, stderr } = await install('--wait');
    expect(stderr).toMatch(new RegExp(`Error: the service \\w+ failed: ${cause.source}`));
    expect(exitCode).toBe(1);
    const failure = { status: 'Failed', message: expect.stringMatching(cause) };
    expect((await status()).components).toMatchObject({ web: failure, once: failure });

    const resources = ['deployments', 'daemonsets', 'jobs'];
    const cluster = await namespace.userWith([{ apiGroups: ['apps', 'batch'], resources, verbs: ['list'] }]);
    const warnings = [];
    const warn = ({ message }) => warnings.push(message);
    const watch = (await openKubernetes({ cluster, namespace: namespace.name, installation: name, warn })).watch();
    await eventually(watch);
    expect(await watch()).toMatchObject([{ name: 'web', reason: expect.stringMatching(cause) }, { state: 'pending' }]);
    expect(warnings.map((message) => /may not list (\w+)/.exec(message)[1])).toEqual(['replicasets', 'pods', 'events']);
  });
});
