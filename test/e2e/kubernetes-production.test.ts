import { describe, expect, it, onTestFinished } from 'vitest';
import { stringify } from 'yaml';
import { addressOf, nameOf } from '../../invocation/kubernetes/live.ts';
import { statusReport } from '../../invocation/status-report.ts';
import { Redactor } from '../../src/base/text/redactor.ts';
import { refusedByKubernetes } from '../../src/compose/translate/checks/kubernetes.ts';
import { translate } from '../compose/translate/kubernetes/support.ts';
import { chartOf } from '../package/helm/support.ts';
import { packageWith } from '../package/support.ts';
import { deploymentOf } from '../support/deployment.ts';
import { BUSYBOX, eventually, run } from './support/index.ts';
import { disposableNamespace, inKubernetes, kube, rigClient } from './support/kubernetes.ts';
import { dormant, installation, NOWHERE, UP_TO_DATE } from './support/kubernetes-installation.ts';

const SLEEPER = { image: BUSYBOX, command: ['sleep', '3600'], stop_grace_period: '1s' };

const read = async (namespace, ...words) => JSON.parse(await namespace.kubectl('get', ...words, '-o', 'json'));
const uninstall = async ({ target, apply }, options) => apply(await target.planRemoval(undefined, options));

async function readiness({ target }, name) {
  const [services, health] = await Promise.all([target.status(), target.watch()()]);
  return statusReport(services, health, new Redactor([])).components[name];
}

const becomes = (app, name, status) =>
  eventually(async () => {
    const found = await readiness(app, name);
    expect(found).toMatchObject({ status });
    return found;
  }, 90_000);

describe.skipIf(!inKubernetes())('production on Kubernetes', () => {
  it('gives an Ingress, an autoscaler and a budget, and leaves the count alone', async () => {
    const app = await installation();
    const { namespace, deploy, diff } = app;
    const web = {
      image: BUSYBOX,
      expose: [8080],
      deploy: { ...NOWHERE, resources: { reservations: { cpus: '0.01' } } },
    };
    const fixed = { services: { web: { ...web, deploy: { ...web.deploy, replicas: 3 } } } };
    const own = {
      ingress: { hosts: ['shop.example.com', '*.example.org/api'], class: 'nginx', tls_secret: 'shop' },
      autoscaling: { min_replicas: 2, max_replicas: 6 },
      disruption_budget: { max_unavailable: '50%' },
      tolerations: ['dedicated'],
    };
    const scaled = (environment) => ({ services: { web: { ...web, environment, 'x-kubernetes': own } } });
    const replicas = async () => (await namespace.get('deployments', 'web')).spec.replicas;

    await deploy(fixed);
    await deploy(scaled());
    expect(await replicas()).toBe(3);
    expect((await read(namespace, 'ingress', 'web')).spec.rules[1].host).toBe('*.example.org');
    await eventually(async () => (await read(namespace, 'pdb', 'web')).status.expectedPods === 3);

    // With no metrics, the autoscaler still keeps to its bounds.
    own.autoscaling.min_replicas = 4;
    await deploy(scaled());
    await eventually(async () => (await replicas()) === 4, 60_000);
    expect(await deploy(scaled())).toEqual(UP_TO_DATE);
    expect(await diff(scaled({ A: 'b' }))).not.toContain('replicas');
    await deploy(scaled({ A: 'b' }));
    expect(await replicas()).toBe(4);

    await namespace.kubectl('scale', 'deployment/web', '--replicas=5');
    own.stateful = true;
    await deploy(scaled());
    expect((await read(namespace, 'statefulset', 'web')).spec.replicas).toBe(5);
    expect(await deploy(scaled())).toEqual(UP_TO_DATE);

    expect(await deploy(fixed)).toEqual(
      expect.arrayContaining(['Removing horizontalpodautoscaler web', 'Removing ingress web']),
    );
    expect(await replicas()).toBe(3);
    expect(await namespace.names('configmaps')).toEqual(['kube-root-ca.crt']);
    expect(app.warnings.filter((warning) => !warning.includes('spec.clusterIP'))).toEqual([]);
  });

  it('keeps the data of each replica', { timeout: 240_000 }, async () => {
    const app = await installation();
    const { namespace, deploy, target, warnings } = app;
    const db = (stateful, replicas, keys, volume) => ({
      services: {
        db: { ...SLEEPER, volumes: ['data:/data'], deploy: { replicas }, 'x-kubernetes': { stateful }, ...keys },
      },
      volumes: { data: { ...volume } },
    });
    const inPod = (pod, script) =>
      eventually(() => namespace.kubectl('exec', pod, '-c', 'db', '--', 'sh', '-c', script));
    const claims = ['claim-x-data-db-0', 'claim-x-data-db-1', 'x-data'];

    await deploy(db(false, 0));
    await expect(deploy(db(true, 2))).rejects.toThrow(
      /volumes.data has its data in the claim x-data.*--start-afresh data/s,
    );
    await app.apply(await target.plan(deploymentOf(stringify(db(true, 2))), { startAfresh: ['data'] }));
    await becomes(app, 'db', 'Ready');
    for (const pod of ['db-0', 'db-1']) await inPod(pod, 'hostname >/data/name');
    expect(await deploy(db(true, 2))).toEqual(UP_TO_DATE);
    expect(await inPod('db-0', `nslookup db-1.db.${namespace.name}.svc.cluster.local && echo found`)).toContain(
      'found',
    );
    await expect(deploy(db(true, 2, {}, { 'x-kubernetes': { storage_size: '1Mi' } }))).rejects.toThrow(
      'cannot change the persistentvolumeclaim claim-x-data-db-0',
    );

    // A StatefulSet may wait for ever for the very pod that going back would replace.
    await deploy(db(true, 2, { command: ['false'] }));
    await eventually(async () => /exited with code 1/.test((await readiness(app, 'db')).message), 60_000);
    await deploy(db(true, 2));
    await becomes(app, 'db', 'Ready');

    const { services, volumes } = db(true, 2);
    await expect(deploy({ services: { renamed: services.db }, volumes })).rejects.toThrow("Keep the service's name");

    warnings.length = 0;
    await deploy(db(true, 1));
    expect(warnings).toEqual([expect.stringContaining('nothing serves the data of claim-x-data-db-1')]);
    await uninstall(app);
    expect(await namespace.names('persistentvolumeclaims')).toEqual(claims);
    await deploy(db(true, 2));
    expect(await inPod('db-1', 'cat /data/name')).toBe('db-1');

    await deploy(db(false, 1, {}, { name: claims[0] }));
    expect(await inPod('deployment/db', 'cat /data/name')).toBe('db-0');
    await uninstall(app, { volumes: true });
    expect(await namespace.names('persistentvolumeclaims')).toEqual([]);
  });

  it('runs on a schedule, and says when a run has failed', async () => {
    const app = await installation();
    const report = (command, cron) => ({
      services: {
        report: {
          image: BUSYBOX,
          command,
          restart: 'no',
          'x-kubernetes': { schedule: { cron, time_zone: 'Europe/Paris' } },
        },
      },
    });
    await app.deploy(report(['true'], '0 3 29 2 *'));
    expect(await readiness(app, 'report')).toMatchObject({ status: 'Ready', mode: 'scheduled' });
    expect(await app.deploy(report(['true'], '0 3 29 2 *'))).toEqual(UP_TO_DATE);
    expect(await app.diff(report(['false'], '0 3 29 2 *'))).toMatch(
      /from its next run.*container.args: \["true"\] -> \["false"\]/s,
    );

    await app.deploy(report(['false'], '@every 8s'));
    expect((await becomes(app, 'report', 'Failed')).message).toContain('exited with code 1');
    expect(await app.target.watch()()).toMatchObject([{ name: 'report', state: 'running' }]);
    await uninstall(app);
    expect([await app.namespace.names('jobs'), await app.namespace.names('pods')]).toEqual([[], []]);
  });

  it('plans, prunes and removes extra manifests, and takes over none', async () => {
    const app = await installation();
    const { namespace, deploy, diff } = app;
    const group = `${namespace.name}.example.com`;
    const definitionPath = `/apis/apiextensions.k8s.io/v1/customresourcedefinitions/widgets.${group}`;
    onTestFinished(() => kube('DELETE', definitionPath).catch(() => {}));
    const schema = { openAPIV3Schema: { type: 'object', 'x-kubernetes-preserve-unknown-fields': true } };
    const definition = {
      apiVersion: 'apiextensions.k8s.io/v1',
      kind: 'CustomResourceDefinition',
      metadata: { name: `widgets.${group}` },
      spec: {
        group,
        scope: 'Namespaced',
        names: { kind: 'Widget', plural: 'widgets' },
        versions: [{ name: 'v1', served: true, storage: true, schema }],
      },
    };
    const widget = (size) => ({ apiVersion: `${group}/v1`, kind: 'Widget', metadata: { name: 'one' }, spec: { size } });
    const plain = (kind, name, fields) => ({ apiVersion: 'v1', kind, metadata: { name }, ...fields });
    const secret = (stringData) => plain('Secret', 'token', { stringData });
    const claim = plain('PersistentVolumeClaim', 'disk', {
      spec: { accessModes: ['ReadWriteOnce'], resources: { requests: { storage: '1Mi' } } },
    });
    const compose = (...manifests) => ({ services: { web: dormant() }, 'x-kubernetes': { manifests } });

    await expect(deploy(compose(widget(1)))).rejects.toThrow('the cluster has no such kind');
    const first = compose(widget(1), definition, secret({ a: 'first-value', b: 'dropped' }), claim);
    await deploy(first);
    expect(await deploy(first)).toEqual(UP_TO_DATE);

    const second = compose(widget(2), definition, secret({ a: 'second-value' }));
    const shown = await diff(second);
    expect(shown).toMatch(/~ secret token.*data\.a.*~ widget one\s+~ size: 1 -> 2/s);
    for (const value of ['first-value', 'second-value']) expect(shown).not.toMatch(RegExp(`${value}|${btoa(value)}`));
    expect(await deploy(second)).toContain('Keeping persistentvolumeclaim disk, since it holds data');
    expect((await namespace.get('secrets', 'token')).data).toEqual({ a: btoa('second-value') });

    await namespace.add('configmaps', { metadata: { name: 'theirs' } });
    await expect(deploy(compose(plain('ConfigMap', 'theirs')))).rejects.toThrow('is not part of this installation');
    await expect(deploy(compose(plain('ConfigMap', 'new', { dta: {} })))).rejects.toThrow(
      /manifests\[0\].*refuses: .dta/,
    );
    const namesake = await installation();
    await expect(namesake.deploy(compose(definition))).rejects.toThrow('belongs to the installation x');

    expect(await deploy(compose(widget(2), definition))).toContain('Removing secret token');
    await uninstall(app);
    await expect(kube('GET', definitionPath)).rejects.toMatchObject({ status: 404 });
    expect(await namespace.names('persistentvolumeclaims')).toEqual(['disk']);
    await uninstall(app, { volumes: true });
    expect(await namespace.names('persistentvolumeclaims')).toEqual([]);
    expect(await namespace.names('configmaps')).toEqual(['kube-root-ca.crt', 'theirs']);
  });

  it('applies a patch, and drops it again', async () => {
    const { namespace, deploy } = await installation();
    const patched = (spec) => ({
      services: {
        web: dormant({ environment: { A: 'a' }, 'x-kubernetes': { patch: { spec: { template: { spec } } } } }),
      },
    });
    const containers = async () => (await namespace.get('deployments', 'web')).spec.template.spec.containers;
    const compose = patched({
      containers: [
        { name: 'proxy', image: BUSYBOX, ports: [{ containerPort: 81 }] },
        { name: 'web', env: [{ name: 'A', valueFrom: { fieldRef: { fieldPath: 'metadata.name' } } }] },
      ],
    });
    await deploy(patched({}));
    await deploy(compose);
    expect(await containers()).toMatchObject([{ name: 'web', env: [{ valueFrom: {} }] }, { name: 'proxy' }]);
    expect(await deploy(compose)).toEqual(UP_TO_DATE);
    await expect(deploy(patched({ priorityClass: 'a' }))).rejects.toThrow(/refuses: .spec.template.spec.priorityClass/);
    await deploy(patched({}));
    expect(await containers()).toMatchObject([{ name: 'web', env: [{ value: 'a' }] }]);
  });

  it('refuses without a cluster just what the server refuses', async () => {
    const namespace = disposableNamespace('refusals');
    await namespace.create();
    const crons = [
      '*/5 * * * *',
      '5/10 ? ? JAN-dec mon-fri',
      '0 0 * * 7',
      '0 0 0 * *',
      '*/0 * * * *',
      '5-1 * * * *',
      '1, * * * *',
      '* * * *',
      '0 0 L * *',
      '@every 90s',
      '@reboot',
      'TZ=UTC 0 * * * *',
    ];
    const samples = [
      ...crons.map((schedule) => ({ schedule })),
      ...['UTC', 'Asia/Kolkata', 'europe/paris', '+01:00', 'Local'].map((time_zone) => ({
        schedule: { cron: '@daily', time_zone },
      })),
      ...[
        'a',
        '*.a.example',
        'a.*.example',
        'A.example',
        '192.0.2.1',
        'a.example/b//c',
        'a.example/b/..',
        'a.example/.b',
      ].map((ingress) => ({ ingress })),
      ...[
        {},
        { value: 'a' },
        { key: 'a', operator: 'Exists', value: 'b' },
        { key: 'a', seconds: 1 },
        { key: 'a b' },
      ].map((each) => ({ tolerations: [each] })),
      ...[2, 3].map((min_replicas) => ({ autoscaling: { min_replicas, max_replicas: 2 } })),
    ];
    const [client, place] = [rigClient(), { namespace: namespace.name }];
    for (const own of samples) {
      const text = stringify({ services: { web: { image: BUSYBOX, expose: [80], 'x-kubernetes': own } } });
      const trials = translate(text).all.map((object) =>
        client.apply(addressOf(place, nameOf(object)), object, { dryRun: true }),
      );
      const isRefused = (await Promise.allSettled(trials)).some(({ reason }) => reason?.status === 422);
      expect(refusedByKubernetes(deploymentOf(text).project).length > 0, JSON.stringify(own)).toBe(isRefused);
    }
  });

  it('has a chart that fails where a volume would start empty', async () => {
    const namespace = disposableNamespace('chart');
    await namespace.create();
    const db = { image: BUSYBOX, deploy: NOWHERE, volumes: ['data:/data'], 'x-kubernetes': { stateful: `\${own}` } };
    const { chart } = await chartOf(
      await packageWith(stringify({ services: { db }, volumes: { data: {} } }), 'own: true'),
    );
    const deploy = (name, own) =>
      run('helm', ['upgrade', '--install', name, chart, '-n', namespace.name, '--set', `own=${own}`]);

    expect((await deploy('a', true)).exitCode).toBe(0);
    await eventually(() => namespace.get('persistentvolumeclaims', 'claim-a-data-db-0'));
    expect((await deploy('a', false)).stderr).toContain('the claim claim-a-data-db-0 has the data');
    await run('helm', ['uninstall', 'a', '-n', namespace.name]);
    expect((await deploy('b', false)).exitCode).toBe(0);
    expect((await deploy('b', true)).stderr).toContain('the claim b-data has the data');
  });

  it('needs the rights to a kind only where the installation has it', async () => {
    const namespace = disposableNamespace('rights');
    await namespace.create();
    const resources = [
      'deployments',
      'daemonsets',
      'jobs',
      'services',
      'configmaps',
      'secrets',
      'persistentvolumeclaims',
    ];
    const verbs = ['get', 'list', 'create', 'patch', 'delete'];
    const user = await installation(
      namespace,
      await namespace.userWith([{ apiGroups: ['apps', 'batch', ''], resources, verbs }]),
    );
    const exposed = { services: { web: dormant({ expose: [80], 'x-kubernetes': { ingress: 'shop.example.com' } }) } };

    await user.deploy({ services: { web: dormant() } });
    await expect(user.deploy(exposed)).rejects.toThrow(/may not get ingresses/);
    expect(await readiness(user, 'web')).toMatchObject({ status: 'Ready' });
    await (await installation(namespace)).deploy(exposed);
    await expect(uninstall(user)).rejects.toThrow(/may not list ingresses/);
  });
});
