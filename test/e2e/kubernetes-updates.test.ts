import { describe, expect, it } from 'vitest';
import { BUSYBOX } from './support/index.ts';
import { disposableNamespace, inKubernetes } from './support/kubernetes.ts';
import { dormant, installation, NOWHERE, UP_TO_DATE } from './support/kubernetes-installation.ts';

const healthcheck = { test: ['CMD', 'true'], interval: '3s' };
const container = (edit) => ({ spec: { template: { spec: { containers: [{ name: 'web', ...edit }] } } } });

describe.skipIf(!inKubernetes())('dropping a key on Kubernetes', () => {
  it.each([
    ['as it was installed', async () => {}],
    [
      'after a person has tuned it',
      ({ kubectl }) =>
        kubectl('patch', 'deployment/web', '-p', JSON.stringify(container({ livenessProbe: { timeoutSeconds: 7 } }))),
    ],
    [
      'after a controller has tuned it',
      ({ patch }) => patch('deployments', 'web', container({ readinessProbe: { successThreshold: 2 } })),
    ],
  ])('removes a healthcheck from the same Deployment, %s', async (_, edit) => {
    const { namespace, deploy, diff, warnings } = await installation();
    const version = (keys) => ({ services: { web: dormant({ ports: ['80:80', '80:80/udp'], ...keys }) } });
    await deploy(version({ healthcheck, environment: { OLD: '1', KEPT: '1' } }));
    await namespace.patch('deployments', 'web', container({ env: [{ name: 'THEIRS', value: '1' }] }));
    await edit(namespace);
    const before = await namespace.get('deployments', 'web');

    const next = version({ healthcheck: { disable: true }, environment: { KEPT: '2', NEW: '1' } });
    expect(await diff(next)).toMatch(
      /^~ deployment web \(restarts its pods\).*- container.livenessProbe.*- container.readinessProbe/s,
    );
    expect((await namespace.get('deployments', 'web')).metadata.generation).toBe(before.metadata.generation);
    expect(await deploy(next)).toEqual(['Updating deployment web']);
    const { metadata, spec } = await namespace.get('deployments', 'web');
    const [{ livenessProbe, readinessProbe, env, ports }] = spec.template.spec.containers;
    expect([metadata.uid, livenessProbe, readinessProbe, ports.length]).toEqual([
      before.metadata.uid,
      undefined,
      undefined,
      2,
    ]);
    expect(env.map(({ name, value }) => `${name}=${value}`).sort()).toEqual(['KEPT=2', 'NEW=1', 'THEIRS=1']);
    expect(metadata.generation).toBe(before.metadata.generation + 1);
    expect(await deploy(next)).toEqual(UP_TO_DATE);

    await deploy(version({}));
    const last = await namespace.get('deployments', 'web');
    expect(last.spec.template.spec.containers[0].env).toEqual([{ name: 'THEIRS', value: '1' }]);
    expect(warnings).toEqual([]);
  });

  it('puts back a strategy and a variable that were edited into another form', async () => {
    const { namespace, deploy } = await installation();
    const web = dormant({ volumes: ['data:/data'], environment: { A: '1' } });
    const compose = { services: { web }, volumes: { data: {} } };
    await deploy(compose);
    const { metadata, spec } = await namespace.get('deployments', 'web');
    const edit = container({
      env: [{ name: 'A', value: null, valueFrom: { fieldRef: { fieldPath: 'metadata.name' } } }],
    });
    edit.spec.strategy = { type: 'RollingUpdate', rollingUpdate: { maxSurge: 2 } };
    await namespace.kubectl('patch', 'deployment/web', '-p', JSON.stringify(edit));

    expect(await deploy(compose)).toEqual(['Updating deployment web']);
    const after = await namespace.get('deployments', 'web');
    expect([after.metadata.uid, after.spec]).toEqual([metadata.uid, spec]);
  });

  it("shows the probes that a Job loses, and none of the server's defaults", async () => {
    const { deploy, diff } = await installation();
    const job = (keys) => ({
      services: { web: { image: BUSYBOX, deploy: { mode: 'replicated-job', ...NOWHERE }, ...keys } },
    });
    await deploy(job({ healthcheck }));
    const shown = await diff(job({}));
    expect(shown).toMatch(/^-\/\+ job web \(runs again\)\n( +- container.\w+Probe.*\n)+\n?~ service web\n/);
    expect(shown).not.toContain('successThreshold');
  });
});

describe.skipIf(!inKubernetes())('replicas on Kubernetes', () => {
  const version = (replicas, rev = '1') => ({
    services: { web: { image: BUSYBOX, environment: { rev }, deploy: { replicas, ...NOWHERE } } },
  });
  const count = async (namespace) => (await namespace.get('deployments', 'web')).spec.replicas;
  /** With no metrics, the real autoscaler still brings the count within its bounds. */
  const autoscale = (namespace, minReplicas) =>
    namespace.add('horizontalpodautoscalers', {
      metadata: { name: 'busy' },
      spec: { minReplicas, maxReplicas: 9, scaleTargetRef: { apiVersion: 'apps/v1', kind: 'Deployment', name: 'web' } },
    });

  // Version 0.1 applied a count of 1 where the file set none.
  it.each([undefined, 1])('are left to an autoscaler, after an install with %s', async (first) => {
    const { namespace, target, deploy, diff, warnings } = await installation();
    await deploy(version(first));
    expect([await count(namespace), await diff(version())]).toEqual([1, '']);
    await autoscale(namespace, 3);
    await expect.poll(() => count(namespace), { timeout: 60_000 }).toBe(3);

    expect(await diff(version())).toBe('');
    expect(await deploy(version(undefined, '2'))).toEqual(['Updating deployment web']);
    expect([await count(namespace), warnings]).toEqual([3, []]);
    expect(await target.status()).toMatchObject([{ desired: 3 }]);

    expect(await diff(version(2, '2'))).toContain('~ replicas: 3 -> 2');
    expect(warnings).toEqual([expect.stringContaining('goes from 3 to 2 replicas, against the autoscaler busy')]);
  });

  it('stay when the file hands them to an autoscaler', async () => {
    const { namespace, deploy, diff } = await installation();
    await deploy(version(4));
    await autoscale(namespace, 1);
    expect(await diff(version())).toBe('');
    await deploy(version(undefined, '2'));
    expect([await count(namespace), await diff(version(undefined, '2'))]).toEqual([4, '']);
  });

  it.each([0, 4])('go from %i back to 1 when the file drops them, and nothing else scales', async (first) => {
    const { namespace, deploy, diff } = await installation();
    await deploy(version(first));
    expect(await diff(version())).toContain(`(scales, no restart)\n    ~ replicas: ${first} -> 1`);
    await deploy(version());
    expect([await count(namespace), await diff(version())]).toEqual([1, '']);
  });

  it('stay for a user who may not see whether there is an autoscaler', async () => {
    const namespace = disposableNamespace('plan');
    await namespace.create();
    const rule = { apiGroups: ['', 'apps', 'batch'], resources: ['*'], verbs: ['*'] };
    const { deploy } = await installation(namespace, await namespace.userWith([rule]));
    await deploy(version(4));
    await deploy(version(undefined, '2'));
    expect(await count(namespace)).toBe(4);
  });

  it('that were scaled by hand are put back only if the file sets them, or they are none', async () => {
    const { namespace, deploy, warnings } = await installation();
    await deploy(version(2));
    await namespace.kubectl('scale', 'deployment/web', '--replicas=0');
    await deploy(version(2));
    expect(await count(namespace)).toBe(2);

    await namespace.kubectl('scale', 'deployment/web', '--replicas=0');
    await deploy(version(undefined, '2'));
    expect(await count(namespace)).toBe(1);
    await namespace.kubectl('scale', 'deployment/web', '--replicas=0');
    expect(await deploy(version(undefined, '2'))).toEqual(['Updating deployment web']);
    expect([await count(namespace), warnings]).toEqual([1, []]);
    await namespace.kubectl('scale', 'deployment/web', '--replicas=3');
    expect(await deploy(version(undefined, '2'))).toEqual(UP_TO_DATE);
    expect(await count(namespace)).toBe(3);
  });
});
