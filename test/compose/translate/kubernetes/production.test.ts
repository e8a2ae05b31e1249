import { describe, expect, test } from 'vitest';
import { refusedByKubernetes } from '../../../../src/compose/translate/checks/kubernetes.ts';
import { unsupportedKeys } from '../../../../src/compose/translate/swarm/unsupported.ts';
import { deploymentOf } from '../../../support/deployment.ts';
import { translate } from './support.ts';

const compose = (keys, rest = '') => `services: {web: {image: web, ${keys}}}\n${rest}`;
const web = (own, keys = '', rest = '', inputs = {}) =>
  translate(compose(`x-kubernetes: {${own}}, ${keys}`, rest), inputs);
const messages = (problems) => problems.map(({ message }) => message);

test('an Ingress leads to the first TCP port, through a Service of its own', () => {
  const { find } = web(
    'ingress: {hosts: [a.example, b.example/b], paths: [/x, /y], tls_secret: cert}',
    'ports: [53/udp, "81:80"]',
  );
  const { rules, tls } = find('Ingress', 'web').spec;
  expect(rules.map(({ host, http }) => [host, http.paths.map(({ path }) => path)])).toEqual([
    ['a.example', ['/x', '/y']],
    ['b.example', ['/b']],
  ]);
  expect(rules[0].http.paths[0].backend.service).toEqual({ name: 'web-ingress', port: { number: 80 } });
  expect(find('Service', 'web-ingress').spec.ports).toMatchObject([{ port: 80, targetPort: 80 }]);
  expect(tls).toEqual([{ hosts: ['a.example', 'b.example'], secretName: 'cert' }]);
});

test('policies let anyone reach the port of an Ingress, and no other', () => {
  const { find } = web('ingress: a.example', 'expose: [80, 81], networks: [n]', 'networks: {n: {internal: true}}');
  expect(find('NetworkPolicy', 'shop-ingress-web').spec.ingress).toEqual([{ ports: [{ protocol: 'TCP', port: 80 }] }]);
});

test.each([
  ['autoscaling: {max_replicas: 3}', 'Deployment'],
  ['stateful: true', 'StatefulSet'],
  ['schedule: "@daily"', 'CronJob'],
])('with %s a service is a %s, however it restarts', (own, kind) => {
  for (const keys of [
    'restart: "no"',
    'restart: on-failure',
    'restart: always',
    'deploy: {restart_policy: {condition: none}}',
  ]) {
    expect(web(own, keys).names.filter((name) => /^(Job|Deployment|StatefulSet|CronJob)/.test(name))).toEqual([
      `${kind}/web`,
    ]);
  }
});

test('each replica has its own claim, except for what is meant to be shared', () => {
  const { find, names } = translate(`
    services:
      db: {image: db, volumes: [own:/a, many:/b, both:/c, ./data:/d], x-kubernetes: {stateful: true}}
      backup: {image: db, volumes: [both:/c]}
    volumes: {own: {}, many: {x-kubernetes: {access_mode: ReadWriteMany}}, both: {}}`);
  expect(find('StatefulSet', 'db').spec.volumeClaimTemplates.map(({ metadata }) => metadata.name)).toEqual([
    'claim-shop-own',
    expect.stringContaining('data'),
  ]);
  expect(names.filter((name) => name.includes('Claim'))).toEqual([
    'PersistentVolumeClaim/shop-many',
    'PersistentVolumeClaim/shop-both',
  ]);
});

test.each([
  ['ingress: a.example', '', 'ingress has no port'],
  ['stateful: true', 'deploy: {mode: global}', 'stateful cannot be set in global mode'],
  ['schedule: "@daily", autoscaling: {max_replicas: 2}', '', 'autoscaling cannot be set for a service with a schedule'],
  [`ingress: {port: 1, hosts: [${Array(30).fill('a')}], paths: [${Array(30).fill('/')}]}`, '', 'limit of 500'],
  ['disruption_budget: {}', '', 'needs either min_available or max_unavailable'],
])('%s is refused', (own, keys, complaint) => {
  expect(() => web(own, keys)).toThrow(complaint);
});

describe('what the server would refuse', () => {
  const refusals = (own) => messages(refusedByKubernetes(deploymentOf(compose(`x-kubernetes: {${own}}`)).project));

  test.each(['*/5 * * * *', '0 0-23/2 1,15 JAN-dec mon-fri', '5/10 ? ? * 0', '@hourly', '@every 1h30m'])(
    'not %s',
    (cron) => {
      expect(refusals(`schedule: {cron: "${cron}", time_zone: Asia/Kolkata}`)).toEqual([]);
    },
  );

  test.each([
    ...[
      '* * * *',
      '0 * * * * *',
      '60 * * * *',
      '* * 0 * *',
      '* * * * 7',
      '*/0 * * * *',
      '5-1 * * * *',
      '@reboot',
      'TZ=UTC 0 * * * *',
    ].map((cron) => [`schedule: "${cron}"`, 'is no cron expression']),
    ['schedule: {cron: "@daily", time_zone: Mars/Olympus}', 'is no time zone'],
    ['autoscaling: {min_replicas: 3, max_replicas: 2}', 'at least 3 replicas and at most 2'],
    ...['Shop.example', '192.0.2.1', 'a.example:80', 'a.*.example'].map((host) => [
      `ingress: "${host}"`,
      'is no host name',
    ]),
    ['ingress: {paths: [/a//b]}', 'has a path with'],
    ['tolerations: [{key: a, seconds: 5}]', 'needs the effect NoExecute'],
    ['tolerations: [{value: a}]', 'needs a key'],
  ])('%s', (own, complaint) => {
    expect(refusals(own)).toEqual([expect.stringContaining(complaint)]);
  });
});

describe('a patch', () => {
  const inPod = (spec) => `patch: {spec: {template: {spec: ${spec}}}}`;

  test('merges lists by name, and deletes what it is told to', () => {
    const patch =
      inPod(`{enableServiceLinks: null, volumes: [{name: tmpfs-0, secret: {secretName: a, defaultMode: 0440}}], containers: [
      {name: side, image: side},
      {name: web, args: [c], livenessProbe: {httpGet: {port: 80}}, env: [{name: A, $patch: delete}, {name: C, value: "3"}]}]}`);
    const keys = 'command: [a, b], environment: [A=1, B=2], tmpfs: /a, healthcheck: {test: a, retries: 7}';
    const { spec } = web(patch, keys).find('Deployment', 'web').spec.template;
    expect(spec.containers).toMatchObject([
      { args: ['c'], env: [{ name: 'B' }, { name: 'C', value: '3' }] },
      { name: 'side' },
    ]);
    expect(spec.containers[0].livenessProbe).toMatchObject({ httpGet: { port: 80 }, failureThreshold: 7 });
    expect(spec.containers[0].livenessProbe).not.toHaveProperty('exec');
    expect(spec.volumes).toEqual([{ name: 'tmpfs-0', secret: { secretName: 'a', defaultMode: 0o440 } }]);
    expect(spec).not.toHaveProperty('enableServiceLinks');
  });

  test('comes on top of the one that is inherited, and reaches the pods of a CronJob', () => {
    const { find } = translate(`services:
      base: {image: a, x-kubernetes: {${inPod('{priorityClassName: a, schedulerName: a}')}}}
      task: {extends: base, x-kubernetes: {schedule: "@daily", ${inPod('{schedulerName: b}')}}}`);
    expect(find('CronJob', 'task').spec.jobTemplate.spec.template.spec).toMatchObject({
      priorityClassName: 'a',
      schedulerName: 'b',
    });
  });

  test.each([
    ['patch: {metadata: {labels: null}}', 'may not change the label stowage.io/installation of the Deployment'],
    ['patch: {metadata: {name: other}}', 'may not change metadata.name'],
    ['patch: {metadata: {namespace: other}}', 'metadata.namespace is no field'],
    ['patch: {spec: {selector: {matchLabels: {a: b}}}}', 'may not change spec.selector'],
    ['patch: {spec: {template: {metadata: {labels: {stowage.io/service: b}}}}}', 'stowage.io/service of the pods'],
    ['patch: {spec: {containers: []}}', 'spec.containers is no field'],
    ['patch: {spec: null}', 'spec is missing'],
    [inPod('{containers: [{name: wbe, tty: true}]}'), 'containers.1.image is missing'],
    [inPod('{containers: [{name: web, $patch: delete}]}'), 'may not change the name of the container web'],
    [inPod('{containers: [{name: web, env: [{name: A, value: 1}]}]}'), 'value must be text'],
    [inPod('{containers: [{image: a}]}'), 'has an item of containers with no name'],
  ])('%s is refused', (own, complaint) => {
    expect(() => web(own)).toThrow(complaint);
  });
});

describe('extra manifests', () => {
  const object = (kind, name, rest = '') => `{apiVersion: v1, kind: ${kind}, metadata: {name: ${name}}, ${rest}}`;
  const withFile = (text, own = '') =>
    web(own, '', 'x-kubernetes: {manifests: ./more.yaml}', { files: { 'more.yaml': text } });

  test('are taken as they are, with the labels of the installation', () => {
    const text = `${object('ConfigMap', 'a', 'data: {run: "echo $HOME"}')}\n---\n---\n{kind: List, items: [${object('Secret', 'login')}]}`;
    const { extras, external } = withFile(text, 'pull_secret: login');
    expect(extras).toMatchObject([
      { data: { run: 'echo $HOME' }, metadata: { labels: { 'stowage.io/installation': 'shop' } } },
      { kind: 'Secret' },
    ]);
    expect(external).toEqual([]);
  });

  test('of an included project count too', () => {
    const files = { 'sub/compose.yml': 'x-kubernetes: {manifests: [a.yaml]}', 'sub/a.yaml': object('Secret', 'a') };
    expect(translate(compose('', 'include: [sub/compose.yml]'), { files }).extras).toHaveLength(1);
  });

  test.each([
    ['', 'has no object'],
    ['a: [', 'cannot be read at line 1'],
    ['kind: Secret', 'in ./more.yaml, line 1, with no valid apiVersion'],
    [object('Secret', 'a', 'stringData: {pin: 1234}'), /whose stringData.pin must be text(?!.*1234)/s],
    [object('Service', 'web'), 'has the Service web, which the Compose file gives too'],
    [`${object('Secret', 'a')}\n---\n${object('Secret', 'a')}`, 'has the Secret a a second time'],
  ])('%j is refused', (text, complaint) => {
    expect(() => withFile(text)).toThrow(complaint);
  });
});

describe("Kompose's labels", () => {
  const labels = (all) =>
    `labels: ${JSON.stringify(Object.fromEntries(Object.entries(all).map(([name, value]) => [`kompose.${name}`, value])))}`;
  const common = 'ports: ["81:80"], volumes: [data:/data]';
  const VOLUME = 'volumes: {data: {}}';

  test.each([
    [
      {
        'service.expose': 'a.example, true/b',
        'service.expose.tls-secret': 'cert',
        'service.expose.ingress-class-name': 'nginx',
      },
      'service_type: ClusterIP, ingress: {hosts: [a.example, "*/b"], tls_secret: cert, class: nginx}',
    ],
    [{ 'hpa.replicas.max': 9, 'hpa.cpu': '60%' }, 'autoscaling: {max_replicas: 9, cpu: 60, memory: 70}'],
    [
      { 'cronjob.schedule': '@daily', 'cronjob.backoff_limit': 0 },
      'schedule: {cron: "@daily", concurrency: Allow, retries: 0}',
    ],
    [
      { 'controller.type': 'statefulset', 'service.type': 'headless' },
      'stateful: true, headless: true, service_type: ClusterIP',
    ],
    [
      { 'service.type': 'nodeport', 'service.external-traffic-policy': 'local' },
      'service_type: NodePort, external_traffic_policy: Local',
    ],
    [
      { 'service.healthcheck.liveness.tcp_port': 80 },
      'patch: {spec: {template: {spec: {containers: [{name: web, livenessProbe: {tcpSocket: {port: 80}}}]}}}}',
    ],
  ])('%j is %s', (given, own) => {
    expect(translate(compose(`${common}, ${labels(given)}`, VOLUME)).all).toEqual(web(own, common, VOLUME).all);
  });

  test('get a warning where they have no effect, and an error by their own name', () => {
    const idle = { 'service.group': 'a', 'service.expose.tls-secret': 'a', 'hpa.cpus': 5, 'image-pull-secret': 'a' };
    const { warnings } = web('pull_secret: b', labels(idle));
    expect(warnings.map((line) => /labels\.kompose\.(\S+) is ignored/.exec(line)[1])).toEqual(Object.keys(idle));
    expect(() => web('', labels({ 'service.type': 'open' }))).toThrow(
      'services.web.labels.kompose.service.type must be one of',
    );
    const { project } = deploymentOf(compose(labels({ 'cronjob.schedule': 'daily' })));
    expect(messages(refusedByKubernetes(project))).toEqual([
      expect.stringContaining('labels.kompose.cronjob.schedule is no cron'),
    ]);
  });

  test('leave a claim as it is that was made without them', () => {
    const text = compose(`${common}, ${labels({ 'controller.type': 'statefulset', 'volume.size': '100Mi' })}`, VOLUME);
    const liveClaim = () => ({ spec: { resources: { requests: { storage: '1Gi' } } } });
    expect(
      translate(text).find('StatefulSet', 'web').spec.volumeClaimTemplates[0].spec.resources.requests.storage,
    ).toBe('100Mi');
    expect(translate(text, { liveClaim }).find('PersistentVolumeClaim', 'shop-data').spec).toMatchObject(
      liveClaim().spec,
    );
  });
});

test('Swarm warns of what it would miss', () => {
  const text = compose(
    'x-kubernetes: {schedule: "@daily", tolerations: [a]}, labels: {kompose.service.expose: a}',
    'x-kubernetes: {manifests: [a]}',
  );
  expect(messages(unsupportedKeys(deploymentOf(text).project))).toEqual([
    'services.web.x-kubernetes.schedule is ignored on Swarm',
    'services.web.labels.kompose.service.expose is ignored on Swarm',
    'x-kubernetes.manifests is ignored on Swarm',
  ]);
});
