import { expect, test } from 'vitest';
import { translate, web } from './support.ts';

test('a plain service is a Deployment that sees no more than it does on Swarm', () => {
  const { names, workload, pod, warnings } = web('');
  expect([names, warnings]).toEqual([['Service/web', 'Deployment/web'], []]);
  expect(workload.spec.selector.matchLabels).toEqual({
    'stowage.io/installation': 'shop',
    'stowage.io/service': 'web',
  });
  expect(workload.metadata.labels).toMatchObject({
    'app.kubernetes.io/instance': 'shop',
    'app.kubernetes.io/version': '0.1.0',
  });
  expect(pod).toStrictEqual({
    containers: [{ name: 'web', image: 'web', imagePullPolicy: 'IfNotPresent' }],
    terminationGracePeriodSeconds: 10,
    enableServiceLinks: false,
    automountServiceAccountToken: false,
  });
});

test('a new version of the application leaves the pods alone', () => {
  const next = web('', '', { application: { name: 'test', version: '0.2.0+build.1' } }).workload;
  expect(next.spec).toEqual(web('').workload.spec);
  expect(next.metadata.labels['app.kubernetes.io/version']).toBe('0.2.0_build.1');
});

test.each([
  ['deploy: {mode: global}', 'DaemonSet', undefined, []],
  ['deploy: {mode: replicated-job}', 'Job', undefined, []],
  ['deploy: {mode: replicated-job}, restart: "on-failure:4"', 'Job', 4, []],
  ['deploy: {mode: global-job}', 'Job', undefined, ['deploy.mode']],
  ['deploy: {restart_policy: {condition: none}}', 'Job', 0, []],
  ['deploy: {restart_policy: {condition: on-failure}}', 'Job', 2 ** 31 - 1, []],
  ['restart: "on-failure:2"', 'Job', 2, []],
  ['restart: "no"', 'Job', 0, []],
  ['restart: on-failure, ports: [80]', 'Deployment', undefined, ['restart']],
  ['restart: unless-stopped', 'Deployment', undefined, []],
])('%s gives a %s', (keys, kind, backoffLimit, ignored) => {
  const { workload, warned } = web(keys);
  expect([workload.kind, workload.spec.backoffLimit, warned]).toEqual([kind, backoffLimit, ignored]);
});

test.each([
  ['restart: on-failure, ports: [80]', 'Job'],
  ['restart: "no", healthcheck: {test: "true"}', 'Job'],
  ['restart: on-failure, ports: [80], scale: 2', 'Deployment'],
  ['restart: on-failure, deploy: {update_config: {order: start-first}}', 'Deployment'],
  ['ports: [80], deploy: {restart_policy: {condition: on-failure}}', 'Deployment'],
])('in an install, %s gives a %s, and only a Deployment warns', (keys, kind) => {
  const { workload, warned } = web(keys, '', { isInstall: true });
  expect([workload.kind, warned.length]).toEqual([kind, kind === 'Job' ? 0 : 1]);
});

test('a server that is never restarted is not stopped for its health', () => {
  const probed = (restart) => web(`restart: "${restart}", healthcheck: {test: "true"}`, '', { isInstall: true });
  expect(['no', 'on-failure'].map((restart) => 'livenessProbe' in probed(restart).container)).toEqual([false, true]);
});

test.each([
  ['{}', { maxSurge: 0, maxUnavailable: 1 }],
  ['{order: start-first, parallelism: 2}', { maxSurge: 2, maxUnavailable: 0 }],
  ['{parallelism: 0}', { maxSurge: 0, maxUnavailable: '100%' }],
])('update_config: %s', (config, rollingUpdate) => {
  expect(web(`deploy: {update_config: ${config}}`).workload.spec.strategy).toEqual({
    type: 'RollingUpdate',
    rollingUpdate,
  });
});

test('a health check keeps the timing that it has on Swarm', () => {
  const { container } = web('healthcheck: {test: "echo $$(a)", interval: 1500ms, start_period: 1m}');
  const probe = {
    exec: { command: ['/bin/sh', '-c', 'echo $$(a)'] },
    periodSeconds: 2,
    timeoutSeconds: 30,
    failureThreshold: 3,
  };
  expect([container.readinessProbe, container.livenessProbe]).toEqual([probe, { ...probe, initialDelaySeconds: 60 }]);
  expect(web('healthcheck: {test: [NONE]}').container.readinessProbe).toBeUndefined();
  expect(web('healthcheck: {interval: 1s}').warned).toEqual(['healthcheck']);
});

test('a limit reserves nothing', () => {
  expect(
    web('cpus: 0.5, deploy: {resources: {limits: {memory: 512M}, reservations: {memory: 1000}}}').container.resources,
  ).toEqual({
    limits: { cpu: '0.5', memory: '512Mi' },
    requests: { cpu: '0', memory: '1000' },
  });
});

test('constraints become node affinity', () => {
  const all =
    'node.labels.disk==ssd, node.hostname != a, node.platform.arch == x86_64, node.role == manager, node.id == 1';
  const { pod, warned } = web(`deploy: {placement: {constraints: [${all}]}}`);
  expect(
    pod.affinity.nodeAffinity.requiredDuringSchedulingIgnoredDuringExecution.nodeSelectorTerms[0].matchExpressions,
  ).toEqual([
    { key: 'disk', operator: 'In', values: ['ssd'] },
    { key: 'kubernetes.io/hostname', operator: 'NotIn', values: ['a'] },
    { key: 'kubernetes.io/arch', operator: 'In', values: ['amd64'] },
  ]);
  expect(warned).toEqual(['deploy.placement.constraints[3]', 'deploy.placement.constraints[4]']);
});

test.each([
  ['user: "5:6"', { runAsUser: 5, runAsGroup: 6, runAsNonRoot: true }, []],
  ['security_opt: [seccomp=builtin]', { seccompProfile: { type: 'RuntimeDefault' } }, []],
  [
    'security_opt: ["no-new-privileges:true"]',
    { allowPrivilegeEscalation: false, seccompProfile: { type: 'RuntimeDefault' } },
    [],
  ],
  [
    'security_opt: ["seccomp:unconfined", no-new-privileges]',
    { allowPrivilegeEscalation: false, seccompProfile: { type: 'Unconfined' } },
    [],
  ],
  ['security_opt: [no-new-privileges, seccomp=own.json]', { allowPrivilegeEscalation: false }, ['security_opt[1]']],
  ['user: root', { runAsUser: 0 }, []],
  ['user: postgres', undefined, ['user']],
  ['cap_add: [cap_chown], cap_drop: [all]', { capabilities: { add: ['CHOWN'], drop: ['ALL'] } }, []],
])('%s', (keys, securityContext, ignored) => {
  const { container, warned } = web(keys);
  expect([container.securityContext, warned]).toEqual([securityContext, ignored]);
});

test("a label becomes an annotation if it must, and never replaces Stowage's", () => {
  const { workload, annotations, warned } = web('labels: {tier: a, rule: a b, stowage.io/service: db, "a b": c}');
  expect(workload.spec.template.metadata.labels).toMatchObject({ tier: 'a', 'stowage.io/service': 'web' });
  expect([annotations, warned.length]).toEqual([{ rule: 'a b' }, 2]);
});

test('reports every problem at once', () => {
  const text =
    'services:\n  a: {build: .}\n  b: {image: b, restart: often, volumes: [~/a.conf:/a.conf], scale: 1, deploy: {mode: global}}';
  expect(() => translate(text)).toThrow(
    /~\/a.conf, which is not a file.*\n.*2:3: services.a needs an image.*\n.*b.scale cannot.*\n.*b.restart must/,
  );
});

test.each([
  ['x-kubernetes: {service_typ: NodePort}', '', /unknown key "service_typ".*service_type/],
  ['x-kubernetes: {service_type: Ingress}', '', /must be one of LoadBalancer, NodePort, ClusterIP/],
  ['', 'volumes: {data: {x-kubernetes: {storage_size: 10GB}}}', /storage_size must be a size such as 10Gi/],
])('x-kubernetes is checked: %s%s', (keys, rest, message) => {
  expect(() => web(keys, rest)).toThrow(message);
});

test('replicas are written only if the file sets them', () => {
  expect(web('').workload.spec).not.toHaveProperty('replicas');
  expect(web('scale: 1').workload.spec.replicas).toBe(1);
  expect(web('deploy: {mode: replicated-job}').workload.spec).toMatchObject({ completions: 1, parallelism: 1 });
});

test('the progress deadline makes room for the delay of an update', () => {
  const { spec } = web('deploy: {update_config: {delay: 10m}}').workload;
  expect(spec).toMatchObject({ minReadySeconds: 600, progressDeadlineSeconds: 1200 });
  expect(web('').workload.spec).not.toHaveProperty('progressDeadlineSeconds');
});

test("the image's healthcheck holds back those that wait for it, and ends no container", () => {
  const text = 'services: {db: {image: a}, web: {image: a, depends_on: {db: {condition: service_healthy}}}}';
  const { find } = translate(text, { imageFacts: () => ({ healthcheck: { test: ['CMD', 'ping'] } }) });
  const probesOf = (name) =>
    Object.keys(find('Deployment', name).spec.template.spec.containers[0]).filter((key) => key.endsWith('Probe'));
  expect([probesOf('db'), probesOf('web')]).toEqual([['startupProbe', 'readinessProbe'], []]);
});
