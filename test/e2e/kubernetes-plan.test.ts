import { describe, expect, it, onTestFinished } from 'vitest';
import { OWNER_LABEL } from '../../src/compose/translate/kubernetes/labels.ts';
import { BUSYBOX, eventually } from './support/index.ts';
import { disposableNamespace, inKubernetes, kube } from './support/kubernetes.ts';
import { dormant, installation, NOWHERE, UP_TO_DATE } from './support/kubernetes-installation.ts';

describe.skipIf(!inKubernetes())('the plan on Kubernetes', () => {
  it('sees hand edits and dropped fields, but no server default', async () => {
    const { namespace, plan, deploy } = await installation();
    const resources = { limits: { cpus: '0.5', memory: '1024M' } };
    const text = 'é 😀 \u007f\u0085\u2028 \\/ "';
    const web = dormant({ environment: { A: text, B: '' }, ports: ['80:80', '80:80/udp'], deploy: { resources } });
    const container = async () => (await namespace.get('deployments', 'web')).spec.template.spec.containers[0];
    await deploy({ services: { web } });
    expect((await container()).env[0].value).toBe(text);
    expect(await deploy({ services: { web } })).toEqual(UP_TO_DATE);

    await namespace.patch('deployments', 'web', { metadata: { annotations: { theirs: 'kept' } } });
    expect(await deploy({ services: { web } })).toEqual(UP_TO_DATE);
    const edit = { containers: [{ name: (await container()).name, image: 'edited' }] };
    await namespace.patch('deployments', 'web', { spec: { template: { spec: edit } } });
    const { updates } = await plan({ services: { web } });
    expect(updates.flatMap(({ differences }) => differences)).toMatchObject([{ live: 'edited', wanted: BUSYBOX }]);
    expect(await deploy({ services: { web } })).toEqual(['Updating deployment web']);
    expect((await container()).image).toBe(BUSYBOX);

    const less = { services: { web: dormant({ environment: { B: '' }, ports: web.ports }) } };
    expect(await deploy(less)).toEqual(['Updating deployment web']);
    expect(await container()).toMatchObject({
      env: [{ name: 'B' }],
      resources: expect.toSatisfy(({ limits }) => !limits),
    });
    expect((await namespace.get('deployments', 'web')).metadata.annotations.theirs).toBe('kept');
    expect(await deploy(less)).toEqual(UP_TO_DATE);
  });

  it('keeps secrets and logins that are not given again, and shows neither', async () => {
    const { namespace, plan, deploy } = await installation();
    const compose = { services: { web: dormant({ secrets: ['key'] }) }, secrets: { key: { file: './key' } } };
    const values = async () => (await namespace.list('secrets')).flatMap(({ data }) => Object.values(data).map(atob));
    await deploy(compose, { secrets: { key: 'first' }, login: { username: 'jo', password: 'hush' } });
    expect(await deploy(compose)).toEqual(UP_TO_DATE);
    expect(await deploy(compose, { secrets: { key: 'first' } })).toEqual(UP_TO_DATE);
    expect(await values()).toEqual(expect.arrayContaining(['first', expect.stringContaining(btoa('jo:hush'))]));

    const { updates, unchanged } = await plan(compose, { secrets: { key: 'second' } });
    expect(updates.map(({ live }) => live.kind)).toEqual(['Deployment', 'Secret']);
    const shown = JSON.stringify(
      [...updates.flatMap(({ live, wanted }) => [live, wanted]), ...unchanged].map(({ state }) => state),
    );
    for (const value of [...(await values()), 'second']) expect(shown).not.toContain(btoa(value));
  });

  it('changes kinds, strategies and fields that cannot change, and keeps a dropped claim', async () => {
    const { namespace, deploy, warnings } = await installation();
    const stage = (web, volumes) => ({ services: { web: { image: BUSYBOX, deploy: NOWHERE, ...web } }, volumes });
    const settles = async (compose) => {
      const lines = await deploy(compose);
      expect(await deploy(compose)).toEqual(UP_TO_DATE);
      return lines.filter((line) => !line.includes(' service '));
    };
    await deploy(stage({}));
    expect(await settles(stage({ volumes: ['data:/data'] }, { data: {} }))).toEqual([
      'Creating persistentvolumeclaim x-data',
      'Updating deployment web',
    ]);
    const bigger = stage({ volumes: ['data:/data'] }, { data: { 'x-kubernetes': { storage_size: '9Gi' } } });
    await expect(deploy(bigger)).rejects.toThrow(
      /volumes.data cannot change the persistentvolumeclaim x-data \(.*class local/,
    );

    expect(await settles(stage({ deploy: { mode: 'global', ...NOWHERE } }))).toEqual([
      'Removing deployment web',
      'Creating daemonset web',
      'Keeping persistentvolumeclaim x-data and its data',
    ]);
    const job = (command) => stage({ command, deploy: { mode: 'replicated-job', ...NOWHERE } });
    expect(await settles(job('one'))).toEqual(['Removing daemonset web', 'Creating job web', expect.anything()]);
    expect(await settles(job('two'))).toEqual(['Removing job web', 'Creating job web', expect.anything()]);
    expect(await namespace.names('persistentvolumeclaims')).toEqual(['x-data']);
    expect(warnings.filter((warning) => warning.includes('created again'))).toEqual([]);
  });

  it('grows a claim, and replaces a Secret of another type and a Deployment with another selector', async () => {
    const { namespace, deploy, warnings } = await installation();
    const classes = '/apis/storage.k8s.io/v1/storageclasses';
    const storage_class = namespace.name;
    await kube('POST', classes, {
      metadata: { name: storage_class },
      provisioner: 'kubernetes.io/no-provisioner',
      allowVolumeExpansion: true,
    });
    onTestFinished(() => kube('DELETE', `${classes}/${storage_class}`));
    await kube('POST', '/api/v1/persistentvolumes', {
      metadata: { name: storage_class },
      spec: {
        storageClassName: storage_class,
        capacity: { storage: '2Gi' },
        accessModes: ['ReadWriteOnce'],
        hostPath: { path: '/unused' },
      },
    });
    onTestFinished(() => kube('DELETE', `/api/v1/persistentvolumes/${storage_class}`));
    await namespace.create();
    const labels = { [OWNER_LABEL]: 'x' };
    const template = { metadata: { labels }, spec: { containers: [{ name: 'web', image: BUSYBOX }] } };
    await namespace.add('secrets', { metadata: { name: 'x-key', labels }, type: 'example.com/other' });
    await namespace.add('deployments', {
      metadata: { name: 'web', labels },
      spec: { replicas: 0, strategy: { type: 'Recreate' }, selector: { matchLabels: labels }, template },
    });
    const sized = (storage_size) => {
      const services = { web: dormant({ volumes: ['data:/data'], secrets: ['key'] }) };
      const volumes = { data: { 'x-kubernetes': { storage_size, storage_class } } };
      return deploy({ services, volumes, secrets: { key: { file: './key' } } }, { secrets: { key: 'value' } });
    };
    await sized('1Gi');
    expect(warnings).toEqual([
      'the secret x-key is removed and created again, since Kubernetes cannot change its type',
      'the deployment web is removed and created again, since Kubernetes cannot change its spec.selector',
    ]);
    await eventually(async () => (await namespace.get('persistentvolumeclaims', 'x-data')).status.phase === 'Bound');
    expect(await sized('2Gi')).toEqual(['Updating persistentvolumeclaim x-data']);
    await expect(sized('1Gi')).rejects.toThrow(
      /x-data \(2Gi, .*can not be less than (previous value|status.capacity). Keep those values/,
    );
  });

  it('changes the ports and the type of a Service, and lets two swap node ports', async () => {
    const { namespace, deploy, warnings } = await installation();
    const published = (service_type, ...ports) => dormant({ ports, 'x-kubernetes': { service_type } });
    const spec = async (name) => (await namespace.get('services', `${name}-published`)).spec;
    const settles = async (services) => {
      await deploy({ services });
      expect(await deploy({ services })).toEqual(UP_TO_DATE);
    };
    await deploy({ services: { a: published('LoadBalancer', '80:80', '81:81'), b: published('ClusterIP', '80:80') } });
    await settles({ a: published('NodePort', '80:80'), b: published('NodePort', '80:80') });
    const [a, b] = [await spec('a'), await spec('b')];
    expect([a.type, a.ports.length, b.type]).toEqual(['NodePort', 1, 'NodePort']);
    expect(warnings).toEqual([]);

    const at = ({ ports }) =>
      published('NodePort', { target: 80, published: 80, 'x-kubernetes': { node_port: ports[0].nodePort } });
    await settles({ a: at(b), b: at(a) });
    expect([(await spec('a')).ports, (await spec('b')).ports]).toEqual([b.ports, a.ports]);
    expect(warnings[0]).toContain('the service a-published is removed and created again');

    await settles({ a: published('ClusterIP', '80:80'), 'b-published': dormant() });
    expect([(await spec('a')).type, (await spec('b')).clusterIP]).toEqual(['ClusterIP', 'None']);
    await settles({ b: published('ClusterIP', '80:80') });
    expect((await spec('b')).clusterIP).toMatch(/^172\./);
  });

  it.each([
    ['few', 0],
    ['many', 10],
  ])('finds a taken name among many new ones, in a namespace with %s others', async (_, others) => {
    const { namespace, plan } = await installation();
    await namespace.create();
    const named = (prefix, length) => Array.from({ length }, (_, index) => prefix + index);
    for (const name of [...named('other', others), 'web7'])
      await namespace.add('services', { metadata: { name }, spec: { clusterIP: 'None' } });
    const services = Object.fromEntries(named('web', 9).map((name) => [name, dormant()]));
    const { problems } = await plan({ services }).catch((error) => error);
    expect(problems).toMatchObject([{ message: expect.stringContaining('needs the name of the service web7') }]);
  });

  it("writes nothing if a name is another's, an external is missing or the server objects", async () => {
    const { namespace, deploy } = await installation();
    await namespace.create();
    await namespace.add('services', {
      metadata: { name: 'db', labels: { [OWNER_LABEL]: 'y' } },
      spec: { clusterIP: 'None' },
    });
    const services = { db: dormant(), web: dormant({ secrets: ['key'] }) };
    const { message } = await deploy({ services, secrets: { key: { external: true } } }).catch((error) => error);
    expect(message).toContain(`secrets.key is external, but the namespace ${namespace.name} has no secret key`);
    expect(message).toMatch(/services.db needs the name of the service db .* belongs to the installation y/);

    await namespace.add('limitranges', {
      metadata: { name: 'small' },
      spec: { limits: [{ type: 'PersistentVolumeClaim', max: { storage: '1Mi' } }] },
    });
    const stored = { services: { web: dormant({ volumes: ['data:/data'] }) }, volumes: { data: {} } };
    await expect(deploy(stored)).rejects.toThrow(/volumes.data gives .* which the cluster refuses: .*maximum storage/);
    expect(await namespace.names('deployments')).toEqual([]);
    expect(await namespace.names('services')).toEqual(['db']);
  });

  it('neither takes over nor removes a Helm release of the same name', async () => {
    const { namespace, target, apply, deploy } = await installation();
    const compose = { services: { web: dormant() } };
    await deploy(compose);
    // A chart gives the same objects, and Helm adds its mark.
    const metadata = { annotations: { 'meta.helm.sh/release-name': 'x' } };
    for (const resource of ['deployments', 'services']) await namespace.patch(resource, 'web', { metadata });

    await expect(deploy(compose)).rejects.toThrow(/the deployment web .* belongs to the Helm release x/);
    await apply(await target.planRemoval(undefined, { volumes: true }));
    expect([await namespace.names('deployments'), await namespace.names('services')]).toEqual([['web'], ['web']]);
  });

  it("leaves alone what has become another's since the plan was made", async () => {
    const { namespace, target, plan, apply, deploy } = await installation();
    const version = (content) => ({
      services: { web: dormant({ configs: ['page'] }) },
      configs: { page: { content } },
    });
    const theirs = { metadata: { name: 'x-page' }, data: { whose: 'theirs' } };
    const drop = () => kube('DELETE', namespace.path('configmaps', 'x-page'));
    const expectUntouched = async () => {
      const { metadata, data } = await namespace.get('configmaps', 'x-page');
      expect([metadata.labels, data]).toEqual([undefined, theirs.data]);
    };
    await namespace.create();
    const creation = await plan(version('one'));
    await namespace.add('configmaps', theirs);
    await expect(apply(creation)).rejects.toThrow('the configmap x-page is not part of this installation');
    await expectUntouched();

    await drop();
    await deploy(version('one'));
    const [update, removal] = [await plan(version('two')), await target.planRemoval(undefined)];
    await drop();
    await namespace.add('configmaps', theirs);
    await expect(apply(update)).rejects.toThrow('the configmap x-page is not part of this installation');
    await apply(removal);
    await expectUntouched();
    expect(await namespace.names('deployments')).toEqual([]);
  });

  it('needs rights in one namespace only, and names the one that is missing before it writes', async () => {
    const namespace = disposableNamespace('plan');
    await namespace.create();
    const resources = [
      'secrets',
      'configmaps',
      'persistentvolumeclaims',
      'services',
      'deployments',
      'daemonsets',
      'jobs',
    ];
    const rule = (verbs) => ({ apiGroups: ['', 'apps', 'batch'], resources, verbs });
    const as = async (...verbs) => installation(namespace, await namespace.userWith([rule(['get', 'list', ...verbs])]));
    const [writer, owner] = [await as('create', 'patch'), await as('create', 'patch', 'delete')];
    await eventually(() => owner.deploy({ services: { web: dormant() } }));

    await expect(writer.deploy({ services: { other: dormant() } })).rejects.toThrow(
      `may not delete deployments.apps "web" in the namespace ${namespace.name}`,
    );
    expect(await namespace.names('services')).toEqual(['web']);
    await owner.apply(await owner.target.planRemoval(undefined));
    expect(await namespace.names('services')).toEqual([]);
  });
});
