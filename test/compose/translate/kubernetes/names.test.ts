import { expect, test } from 'vitest';
import { loadCompose } from '../../../../src/compose/load.ts';
import { translate } from './support.ts';

const services = (text, inputs) => translate(`services: {${text}}`, inputs);
const portsOf = ({ find }, name) => find('Service', name).spec.ports?.map((port) => port.name) ?? 'headless';
const podOf = ({ find }, name) => find('Deployment', name).spec.template.spec;
const hostsOf = (result, name) =>
  podOf(result, name).initContainers?.find((each) => each.name === 'stowage-hosts').args;

test.each([
  ['', '', 'headless'],
  ['environment: {DB_PORT: 5432}', '', 'headless'],
  ['expose: [80, 53/udp, 90-91]', '', ['tcp-80', 'udp-53', 'tcp-90', 'tcp-91']],
  ['expose: [1000-2000]', '', 'headless'],
  ['expose: [80], x-kubernetes: {headless: true}', '', 'headless'],
  ['expose: [80], deploy: {replicas: 2, endpoint_mode: dnsrr}', '', 'headless'],
  ['ports: ["8080:80"], command: "serve --admin-port=9001 & sleep 3600"', '', ['tcp-80', 'tcp-9001']],
  ['expose: [80], environment: {PEER: "client:7000"}', '', ['tcp-80']],
  ['', 'environment: {URL: "postgres://api:1234@api/shop"}', ['tcp-5432']],
  ['', 'command: curl http://API:8000/', ['tcp-8000']],
  ['', 'environment: {STATSD: "api:8125"}', ['tcp-8125', 'udp-8125']],
  ['', 'command: cat /srv/api:80', 'headless'],
  ['expose: [80]', 'environment: {API_HOST: api, API_PORT: 81}', ['tcp-80', 'tcp-81']],
  ['', 'volumes: ["./conf:/etc/nginx"]', ['tcp-3000']],
])('a service with {%s} and a client with {%s} has the ports %j', (server, client, expected) => {
  const files = { 'conf/site.conf': 'proxy_pass http://api:3000;' };
  const result = services(`api: {image: a, ${server}}, client: {image: a, ${client}}`, { files });
  expect(portsOf(result, 'api')).toEqual(expected);
});

test("an image's ports count, and where it is not known, those that its name suggests", () => {
  const text = 'queue: {image: "rabbitmq:4", ports: [15672]}';
  expect(portsOf(services(text), 'queue')).toEqual(['tcp-15672', 'tcp-5672']);
  const imageFacts = () => ({ exposed: [{ port: 5671, protocol: 'tcp' }] });
  expect(portsOf(services(text, { imageFacts }), 'queue')).toEqual(['tcp-15672', 'tcp-5671']);
});

test('only an installer concludes ports from parameters, and manifests then leave every port open', () => {
  const text = `services: {db: {image: a, expose: [80]}, cache: {image: a},
    web: {image: a, environment: {A: "db:\${port}", B: "redis://:\${port}@cache:7"}}}`;
  const options = { variable: () => ({ value: '6000' }), variableNames: [], readFile() {}, warn() {} };
  const project = loadCompose({ file: 'compose.yml', text }, options);
  const [rendered, installed] = [false, true].map((readsParameters) => services('', { project, readsParameters }));
  expect([portsOf(rendered, 'db'), portsOf(rendered, 'cache')]).toEqual(['headless', ['tcp-7']]);
  expect(portsOf(installed, 'db')).toEqual(['tcp-80', 'tcp-6000']);
});

test.each([
  ['expose: [80]', true],
  ['', true],
  ['deploy: {replicas: 2}', true],
  ['expose: [80], deploy: {replicas: 2}', undefined],
  ['expose: [80], deploy: {update_config: {order: start-first}}', undefined],
])('with {%s}, a pod that is not healthy yet is reached: %s', (keys, expected) => {
  const { find } = services(`api: {image: a, healthcheck: {test: check}, ${keys}}`);
  expect(find('Service', 'api').spec.publishNotReadyAddresses).toBe(expected);
});

test('a name is a Service if it can be, and a line in the hosts files of its peers if not', () => {
  const result = translate(`services:
    my_db: {image: a, container_name: shop-db, hostname: dbhost, networks: {default: {aliases: [db.internal]}}}
    app: {image: a, links: ["my_db:database"], command: ping tasks.my_db}
    far: {image: a, networks: [other]}\nnetworks: {other: {}}`);
  const served = result.all.filter(
    ({ kind, spec }) => kind === 'Service' && spec.selector['stowage.io/service'] === 'my_db',
  );
  expect(served.map(({ metadata }) => metadata.name).sort()).toEqual([
    'database',
    'db-internal',
    'dbhost',
    'my-db',
    'my-db-address',
    'shop-db',
  ]);
  expect(hostsOf(result, 'app')).toEqual([
    'app=',
    'my_db=my-db-address',
    'db.internal=my-db-address',
    'tasks.my_db=my-db-address',
  ]);
  expect([hostsOf(result, 'far'), hostsOf(result, 'my-db'), result.warnings]).toEqual([undefined, undefined, []]);
});

test('a shared alias leads to all who have it, and one name may lead each client elsewhere', () => {
  const pool = 'networks: {default: {aliases: [pool]}}';
  const result = services(`a: {image: a, ${pool}}, b: {image: a, ${pool}},
    x: {image: a, links: ["a:db"]}, y: {image: a, links: ["b:db"]}`);
  const { selector } = result.find('Service', 'pool').spec;
  const isSelected = (name) =>
    Object.entries(selector).every(
      ([key, value]) => result.find('Deployment', name).spec.template.metadata.labels[key] === value,
    );
  expect(['a', 'b', 'x'].map(isSelected)).toEqual([true, true, false]);
  expect(['x', 'y', 'a'].map((name) => hostsOf(result, name))).toEqual([
    ['x=', 'db=a-address'],
    ['y=', 'db=b-address'],
    undefined,
  ]);
});

test('a container name that nobody mentions costs no pod a shell that it may lack', () => {
  const text = 'db: {image: a, container_name: shop_db}, app: {image: a}';
  expect(hostsOf(services(text), 'app')).toBeUndefined();
  expect(hostsOf(services(text, { imageFacts: () => ({ hasShell: true }) }), 'app')).toContain('shop_db=db-address');
});

test('an image with no shell gets a warning in place of a hosts file', () => {
  const result = services('my_db: {image: a}, app: {image: a, x-kubernetes: {shell: false}}');
  expect(hostsOf(result, 'app')).toBeUndefined();
  expect(result.warnings).toEqual([expect.stringContaining('services.app cannot resolve the host name my_db')]);
});

test("a service's own name is its pod's address", () => {
  const check = 'image: a, healthcheck: {test: "wget web:80"}';
  expect(podOf(services(`web: {${check}}`), 'web').hostname).toBe('web');
  expect(podOf(services('web: {image: a, command: web /etc/web}'), 'web').hostname).toBeUndefined();
  expect(hostsOf(services(`web: {${check}, scale: 2}`), 'web')).toEqual(['web=']);
  const bare = podOf(services(`web: {${check}, hostname: other, x-kubernetes: {shell: false}}`), 'web');
  expect(bare).toMatchObject({ hostname: 'other', hostAliases: [{ ip: '127.0.0.1', hostnames: ['web'] }] });
});
