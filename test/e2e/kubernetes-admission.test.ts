import { once } from 'node:events';
import { createServer } from 'node:https';
import { json } from 'node:stream/consumers';
import { describe, expect, it, onTestFinished } from 'vitest';
import { certificateChain } from '../support/certificates.ts';
import { BUSYBOX, eventually } from './support/index.ts';
import { disposableNamespace, inKubernetes, kube } from './support/kubernetes.ts';
import { dormant, installation, NOWHERE, UP_TO_DATE } from './support/kubernetes-installation.ts';
import { installation as packaged, server } from './support/waiting.ts';

const ADMISSION = '/apis/admissionregistration.k8s.io/v1';
const selectorOf = ({ name }) => ({ matchLabels: { 'kubernetes.io/metadata.name': name } });
const rulesFor = (...operations) => [
  {
    apiGroups: ['', 'apps', 'batch'],
    apiVersions: ['v1'],
    operations,
    resources: ['deployments', 'jobs', 'services', 'configmaps'],
  },
];

async function register(resource, { name }, content) {
  await kube('POST', `${ADMISSION}/${resource}`, { metadata: { name }, ...content });
  onTestFinished(() => kube('DELETE', `${ADMISSION}/${resource}/${name}`));
}

/** A mutating webhook for one namespace, once it is in force. `respond(request)` gives the fields of its response. */
async function webhook(namespace, respond) {
  const { root, server: identity } = certificateChain();
  let isInForce = false;
  const hook = createServer(identity, async (call, answer) => {
    const { request, apiVersion, kind } = await json(call);
    isInForce = true;
    const { patch, ...rest } = (request.name !== 'trial' && respond(request)) || {};
    const changes = patch && { patchType: 'JSONPatch', patch: btoa(JSON.stringify(patch)) };
    answer.setHeader('content-type', 'application/json');
    answer.end(
      JSON.stringify({ apiVersion, kind, response: { uid: request.uid, allowed: true, ...changes, ...rest } }),
    );
  });
  await once(hook.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => hook.close().closeAllConnections());
  await register('mutatingwebhookconfigurations', namespace, {
    webhooks: [
      {
        name: 'hook.example.com',
        clientConfig: { url: `https://127.0.0.1:${hook.address().port}`, caBundle: root.toString('base64') },
        namespaceSelector: selectorOf(namespace),
        rules: rulesFor('CREATE', 'UPDATE'),
        sideEffects: 'None',
        admissionReviewVersions: ['v1'],
      },
    ],
  });
  await eventually(async () => {
    await kube('POST', `${namespace.path('configmaps')}?dryRun=All`, { metadata: { name: 'trial' } });
    return isInForce;
  });
}

const version = (rev) => ({
  services: { web: dormant({ environment: { rev }, configs: ['page'] }) },
  configs: { page: { content: rev } },
});

async function expectRefusal({ namespace, deploy }, words) {
  const state = async () => [
    (await namespace.get('deployments', 'web')).metadata.uid,
    (await namespace.get('configmaps', 'x-page')).data,
  ];
  const before = await state();
  await expect(deploy(version('2'))).rejects.toThrow(words);
  expect(await state()).toEqual(before);
}

describe.skipIf(!inKubernetes())('admission on Kubernetes', () => {
  it('refuses an update that a policy denies, and does not get round it', async () => {
    const installed = await installation();
    const { namespace, deploy } = installed;
    await deploy(version('1'));
    await register('validatingadmissionpolicies', namespace, {
      spec: {
        matchConstraints: { namespaceSelector: selectorOf(namespace), resourceRules: rulesFor('UPDATE') },
        validations: [{ expression: "object.kind != 'Deployment'", message: 'change freeze: field is immutable' }],
      },
    });
    await register('validatingadmissionpolicybindings', namespace, {
      spec: { policyName: namespace.name, validationActions: ['Deny'] },
    });
    const trial = () => kube('PATCH', `${namespace.path('deployments', 'web')}?dryRun=All`, { spec: { paused: true } });
    await eventually(() => expect(trial()).rejects.toThrow('change freeze'));

    await expectRefusal(installed, /services.web gives the deployment web, which the cluster refuses: .*change freeze/);
    expect(await deploy(version('1'))).toEqual(UP_TO_DATE);
  });

  it("refuses in a webhook's own words, also if it calls a field immutable", async () => {
    const installed = await installation();
    await installed.deploy(version('1'));
    const details = { causes: [{ field: 'spec.template', message: 'Forbidden: field is immutable' }] };
    const status = { code: 422, reason: 'Invalid', message: 'blocked:\n\n  ask the platform team', details };
    await webhook(
      installed.namespace,
      ({ operation, kind }) => operation === 'UPDATE' && kind.kind === 'Deployment' && { allowed: false, status },
    );
    await expectRefusal(installed, 'denied the request: blocked: ask the platform team');
  });

  it('sees no change in what a webhook adds or rewrites, passes on its warnings, and still sees hand edits', async () => {
    const { namespace, target, deploy, diff, warnings } = await installation();
    await namespace.create();
    const POD = '/spec/template/spec';
    await webhook(namespace, ({ operation, object }) => {
      const stamp = { op: 'add', path: '/metadata/labels/admitted', value: `at-${process.hrtime.bigint()}` };
      const atBirth = [
        { op: 'replace', path: '/metadata/labels/app.kubernetes.io~1managed-by', value: 'platform' },
        ...(object.spec?.template
          ? [
              { op: 'replace', path: `${POD}/containers/0/imagePullPolicy`, value: 'Always' },
              { op: 'add', path: `${POD}/containers/0/args/-`, value: '--traced' },
              { op: 'add', path: `${POD}/containers/0`, value: { name: 'mesh', image: 'mesh:1' } },
              { op: 'add', path: `${POD}/tolerations`, value: [{ key: 'spot', operator: 'Exists' }] },
            ]
          : []),
      ];
      const said = object.kind === 'Deployment' ? ['"latest" is passé, pin it'] : [];
      return { patch: [stamp, ...(operation === 'CREATE' ? atBirth : [])], warnings: said };
    });
    const once = { image: BUSYBOX, command: ['a'], deploy: { mode: 'replicated-job', ...NOWHERE } };
    const compose = (rev) => ({
      services: { web: dormant({ command: ['a'], environment: { rev }, ports: ['80:80'], configs: ['page'] }), once },
      configs: { page: { content: 'text' } },
    });
    await deploy(compose('1'));
    expect(warnings).toEqual([
      `the cluster warns of deployments.apps "web" in the namespace ${namespace.name}: "latest" is passé, pin it`,
    ]);
    expect((await namespace.get('jobs', 'once')).spec.template.spec.containers[0].name).toBe('mesh');
    expect(await diff(compose('1'))).toBe('');
    expect((await target.status()).map(({ image }) => image)).toEqual([BUSYBOX, BUSYBOX]);

    expect(await diff(compose('2'))).toContain('~ container.env.rev: 1 -> 2');
    expect(await deploy(compose('2'))).toEqual(['Updating deployment web']);
    expect(await diff(compose('2'))).toBe('');
    await namespace.kubectl('set', 'image', 'deployment/web', 'web=edited');
    expect(await diff(compose('2'))).toContain(`~ container.image: edited -> ${BUSYBOX}`);
  });

  it('runs a hardened service under Pod Security restricted, and refuses to stop it for pods that cannot start', async () => {
    const namespace = disposableNamespace('hard');
    await namespace.create({ 'pod-security.kubernetes.io/enforce': 'restricted' });
    const web = server({
      user: '${user}',
      read_only: true,
      cap_drop: ['ALL'],
      security_opt: ['no-new-privileges:true', 'seccomp=builtin'],
      // The wait must not sit out this delay, which follows the last step.
      deploy: { update_config: { delay: '10m' } },
    });
    const { install, upgrade } = packaged(() => ({ flags: ['-n', namespace.name] }), { web }, 'user: "1000:1000"');
    const first = await install('--wait', '--timeout', '90s');
    expect(first, first.stderr).toMatchObject({ exitCode: 0, stderr: expect.not.stringContaining('Warning') });
    const pods = await namespace.names('pods');

    const { exitCode, stderr } = await upgrade('-s', 'user=0');
    expect(stderr).toMatch(/^Warning: the cluster warns of deployments.apps "web" .*: would violate PodSecurity/m);
    expect(stderr).toMatch(/^Error: .*services.web .* violates PodSecurity "restricted:latest": .*runAsUser=0/m);
    expect([exitCode, await namespace.names('pods')]).toEqual([1, pods]);
  });
});
