import { describe, expect, test } from 'vitest';
import { load, loadWeb, problemsOf, web } from './support.ts';

describe('normalising', () => {
  test.each([
    ['command: sh -c "echo a  b"', { command: ['sh', '-c', 'echo a  b'] }],
    ['entrypoint: ""', { entrypoint: [] }],
    ['dns: 192.0.2.1', { dns: ['192.0.2.1'] }],
    ['build: app', { build: { context: 'app' } }],
    ['tty: yes', { tty: true }],
    ['restart: no', { restart: 'no' }],
    ['environment:', {}],
    ['stop_grace_period: 1m30s', { stop_grace_period: 90e9 }],
    ['mem_limit: 1.5g', { mem_limit: 1.5 * 2 ** 30 }],
    ['healthcheck: {test: exit 0}', { healthcheck: { test: ['CMD-SHELL', 'exit 0'] } }],
    ['ulimits: {nproc: 5}', { ulimits: new Map([['nproc', { soft: 5, hard: 5 }]]) }],
    ['labels: [a=b=c, d]', { labels: new Map(Object.entries({ a: 'b=c', d: '' })) }],
    ['networks: [default]', { networks: new Map([['default', {}]]) }],
    ['extra_hosts: ["db=[::1]"]', { extra_hosts: [{ host: 'db', address: '::1' }] }],
    ['extra_hosts: {db: 192.0.2.1}', { extra_hosts: [{ host: 'db', address: '192.0.2.1' }] }],
    [
      'ports: [{target: 80, published: "81"}]',
      { ports: [{ mode: 'ingress', target: 80, published: 81, protocol: 'tcp' }] },
    ],
    ['volumes: [./a/../b/:/b:ro]', { volumes: [{ type: 'bind', source: './b', target: '/b', read_only: true }] }],
    ['x-a: [1, 1.10, true, no, ~]', { 'x-a': [1, '1.10', true, 'no', null] }],
  ])('%s', (line, service) => {
    expect(loadWeb([line])).toStrictEqual(service);
  });

  test.each(['0440', '0o440', '"440"', '288'])('the file mode %s', (mode) => {
    const text = `${web(`secrets: [{source: s, mode: ${mode}}]`)}secrets: {s: {external: true}}`;
    expect(load(text).services.get('web').secrets).toEqual([{ source: 's', mode: 0o440 }]);
  });

  test('the older spelling of an external name', () => {
    expect(load('volumes: {v: {external: {name: real}}}').volumes.get('v')).toEqual({ name: 'real', external: true });
  });

  test("a cluster volume's settings", () => {
    const { volumes } = load('volumes: {v: {x-cluster-spec: {capacity_range: {limit_bytes: 1k}}}}');
    expect(volumes.get('v')).toEqual({ 'x-cluster-spec': { capacity_range: { limit_bytes: 1024 } } });
  });

  test('an entry with no value takes the variable of its name, and an empty one stays empty', () => {
    const { environment } = loadWeb(['environment: [A, B, C=]'], { values: { A: '1', C: '3' } });
    expect(Object.fromEntries(environment)).toEqual({ A: '1', B: null, C: '' });
  });

  test('a config takes its content from a variable, and a secret never does', () => {
    const project = load('configs: {c: {environment: A}}\nsecrets: {s: {environment: A}}', { values: { A: 'text' } });
    expect(project.configs.get('c')).toEqual({ content: 'text' });
    expect(project.secrets.get('s')).toEqual({ environment: 'A' });
  });

  test("names of Object's members are ordinary names", () => {
    const project = load('services: {__proto__: {labels: {constructor: a, __proto__: b}}}');
    expect([...project.services.get('__proto__').labels.keys()]).toEqual(['constructor', '__proto__']);
    expect(problemsOf(web('constructor: x', '__proto__: x'))).toHaveLength(2);
  });
});

describe('choosing services', () => {
  const isOn = (flag) => load(web('x-enabled: ${flag}'), { values: { flag } }).services.has('web');

  test.each(['true', ' TRUE ', '1', '!false', '!0', '!'])('x-enabled %j keeps', (flag) => {
    expect(isOn(flag)).toBe(true);
  });

  test.each(['false', '0', '', '!true', '!1'])('x-enabled %j drops', (flag) => {
    expect(isOn(flag)).toBe(false);
  });

  test('a disabled service needs no values, but its keys are checked', () => {
    expect(problemsOf(web('x-enabled: false', 'ports: ["${port}:80"]', 'imgae: x'))).toEqual([
      'compose.yml:5:5: services.web has an unknown key "imgae". Did you mean "image"?',
    ]);
  });

  test.each([
    [[], ['a']],
    [['debug'], ['a', 'b']],
    [['*'], ['a', 'b', 'c']],
  ])('the profiles %j', (profiles, names) => {
    const { services } = load('services: {a: {}, b: {profiles: [debug]}, c: {profiles: [other]}}', { profiles });
    expect([...services.keys()]).toEqual(names);
  });

  test('nothing waits for a service that is not there', () => {
    const warnings = [];
    const { services } = load('services: {a: {depends_on: [db, off, dbs]}, db: {}, off: {x-enabled: false}}', {
      warnings,
    });
    expect(services.get('a').depends_on).toEqual(new Map([['db', { condition: 'service_started' }]]));
    expect(warnings).toEqual([expect.stringMatching(/:1:38: .* "dbs", which is not an active service.*"db"/)]);
  });
});

describe('errors', () => {
  test('come together, in the order of the file, with the origin of a value', () => {
    const text = `${web('volumes: [dta:/d]', 'deploy:', '  replicas: ${replicas}', 'port: [80]')}volumes: {data: {}}\nnetwork: {}`;
    expect(problemsOf(text, { values: { replicas: 'two' } })).toEqual([
      'compose.yml:3:15: services.web.volumes uses "dta", which is not declared. Did you mean "data"?',
      'compose.yml:5:17: services.web.deploy.replicas must be a whole number, got "two" (from --set replicas)',
      'compose.yml:6:5: services.web has an unknown key "port". Did you mean "ports"?',
      'compose.yml:8:1: the Compose file has an unknown key "network". Did you mean "networks"?',
    ]);
  });

  test.each([
    ['', 'the Compose file is empty'],
    ['- a', 'the Compose file must be a mapping, got a list'],
    ['version: "4"', 'version must be 2.x or 3.x'],
    ['services: {"a b": {}}', 'services has an invalid name "a b"'],
    ['configs: {c: {}}', 'configs.c needs one of file, content, environment or external'],
    ['configs: {c: {file: a, content: b}}', 'configs.c has both file and content'],
    ['volumes: {v: {name: a, external: {name: b}}}', 'has both name and external.name'],
    [web('ports: 80'), 'ports must be a list'],
    [web('ports: [{published: 80}]'), 'ports[0] needs the key "target"'],
    [web('ports: [1-65535, 1-65535]'), 'ports[1] takes the project over the limit of 100,000 ports'],
    [web('volumes: [{type: bind, target: /a}]'), 'needs a source'],
    [web('volumes: ["${data}:/a"]'), 'uses the parameter "data", which has no value'],
    [web('stop_grace_period: 10'), 'must be a duration'],
    [web('deploy: {mode: globl}'), 'Did you mean "global"?'],
    [web('x-enabled: maybe'), 'x-enabled must be true, false'],
    ['x-a: &a {tty: 2}\nservices: {a: *a, b: *a}', 'services.a.tty must be true or false'],
  ])('%j gives one', (text, message) => {
    expect(problemsOf(text)).toEqual([expect.stringContaining(message)]);
  });

  test.each(['environment: KEY=hunter2', 'environment: [KEY: hunter2]', 'command: run "hunter2', 'image: ${hunter2'])(
    'do not quote %s',
    (line) => {
      expect(problemsOf(web(line))).toEqual([expect.not.stringContaining('hunter2')]);
    },
  );
});

test('a health test that would never run gets a warning', () => {
  const warnings = [];
  load('services: {a: {healthcheck: {test: [curl]}}, b: {healthcheck: {test: [CMD, curl]}}}', { warnings });
  expect(warnings).toEqual([expect.stringContaining('1:30: services.a.healthcheck.test does not start with CMD')]);
});

test('places follow the indexes of the model, and fall back to the nearest parent', () => {
  const { placeOf } = load(web('ports:', '- 80-82', '- target: 90', '  host_ip: 127.0.0.1', 'environment:', '- A=1'));
  const lineOf = (...path) => placeOf(['services', 'web', ...path]).line;
  expect([lineOf('ports'), lineOf('ports', 2), lineOf('ports', 3, 'host_ip')]).toEqual([3, 4, 6]);
  expect([lineOf('environment', 'A'), lineOf('image')]).toEqual([8, 2]);
  expect(placeOf(['volumes'])).toEqual({ file: 'compose.yml' });
});
