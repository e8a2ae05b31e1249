import { describe, expect, test } from 'vitest';
import { translateStack } from '../../../../src/compose/translate/swarm/stack.ts';
import { deploymentOf } from '../../../support/deployment.ts';

function translate(text, { stack = 'shop', apiVersion = '1.47', salt = 'salt', stored = {}, ...inputs } = {}) {
  const { project, ...sources } = deploymentOf(text, inputs);
  return translateStack(project, {
    ...sources,
    stack,
    apiVersion,
    salt,
    stored: { config: [], secret: [], ...stored },
  });
}

const web = (keys, rest = '') => `services:\n  web: {image: web, ${keys}}\n${rest}`;
const containerOf = (stack) => stack.service[0].spec.TaskTemplate.ContainerSpec;

describe('what Swarm would refuse', () => {
  test.each([
    ['services: {web: {build: .}}', 'services.web needs an image'],
    ['services: {web: {image: Web}}', 'services.web.image is not a valid image reference'],
    ['services: {web_: {image: web}}', 'would be called shop_web_, which Swarm refuses'],
    [`services: {${'w'.repeat(59)}: {image: web}}`, 'Swarm allows 63 characters'],
    [web('deploy: {mode: global, replicas: 2}'), 'deploy.replicas cannot be set in global mode'],
    [web('deploy: {mode: global-job, update_config: {delay: 1s}}'), 'update_config cannot be set for a job'],
    [web('deploy: {placement: {constraints: [node.role=manager]}}'), 'constraints[0] must compare with == or !='],
    [web('deploy: {endpoint_mode: dnsrr}, ports: ["80:80"]'), 'ports[0] needs the routing mesh'],
    [web('ports: ["80:80", "80:81"]'), 'ports[1] publishes 80/tcp a second time'],
    [web('restart: sometimes'), 'restart must be no, always'],
    [web('volumes: ["../a.conf:/a.conf"]'), 'volumes[0] mounts ../a.conf, which is not a file in the package'],
    [web('volumes: ["/a:data"]'), 'needs an absolute path as its target'],
    [web('volumes: ["/a:/data", "/b:/data"]'), 'volumes[1] mounts at /data a second time'],
    [web('volumes: [{type: image, source: a, target: /a}]'), 'mounts an image'],
    [web('credential_spec: {file: a, registry: b}'), 'takes only one of'],
    [web('configs: [a]', 'configs: {a: {file: gone}}'), 'configs.a.file is ./gone, which is not a file in the package'],
    [web('configs: [a]', 'configs: {a: {environment: A}}'), '"content: ${A}"'],
    [web('secrets: [a]', 'secrets: {a: {file: /etc/hostname}}'), 'Pass --credential-file a=PATH'],
    [web('networks: [a, b]', 'networks: {a: {name: n}, b: {name: n, internal: true}}'), 'same name as networks.a'],
  ])('%s', (text, complaint) => {
    const files = { empty: '', huge: Buffer.alloc(1000 * 1024), '../a.conf': 'outside', '/etc/hostname': 'outside' };
    expect(() => translate(text, { files })).toThrow(complaint);
  });

  test('is reported together, with places', () => {
    expect(() => translate('services:\n  a: {build: .}\n  b: {build: .}\n')).toThrow(
      /^compose\.yml:2:3: services\.a needs an image.*\ncompose\.yml:3:3: services\.b needs an image/,
    );
  });
});

test('keys of newer engines are sent only to those', () => {
  const text = web('oom_score_adj: 5, healthcheck: {start_interval: 1s}');
  expect(containerOf(translate(text))).toMatchObject({ OomScoreAdj: 5, Healthcheck: { StartInterval: 1e9 } });
  expect(containerOf(translate(text, { apiVersion: '1.43' }))).toMatchObject({
    OomScoreAdj: undefined,
    Healthcheck: { StartInterval: undefined },
  });
  const subpath = web('volumes: [{type: volume, source: a, target: /a, volume: {subpath: b}}]', 'volumes: {a: }');
  expect(containerOf(translate(subpath)).Mounts[0].VolumeOptions.Subpath).toBe('b');
  expect(() => translate(subpath, { apiVersion: '1.44' })).toThrow('subpath needs Docker 26');
});

test('a port on two host addresses is published once', () => {
  const { EndpointSpec } = translate(web('ports: ["192.0.2.1:80:80", "[2001:db8::1]:80:80"]')).service[0].spec;
  expect(EndpointSpec.Ports).toHaveLength(1);
});

test.for([
  '"127.0.0.1:80:80"',
  '"127.8.0.1::80"',
  '"[::1]:80-82:80-82/udp"',
  '"[0:0:0:0:0:0:0:1]:80:80"',
  '"[::ffff:127.0.0.1]:80:80"',
  '{target: 80, published: 80, host_ip: 127.0.0.1, mode: host}',
])('the loopback port %s is not published', (port) => {
  const { EndpointSpec } = translate(web(`ports: [${port}, "90:90"]`)).service[0].spec;
  expect(EndpointSpec.Ports.map(({ TargetPort }) => TargetPort)).toEqual([90]);
});

test('any text can be the key of a label', () => {
  expect(JSON.stringify(containerOf(translate(web('labels: {__proto__: a}'))).Labels)).toContain('"__proto__":"a"');
});

test('a read-only file of the package is one config, which can run if it is a program', () => {
  const text = web('volumes: ["./conf/é a.conf:/a:ro", "./conf/é a.conf:/b:ro", "./run.sh:/run.sh:ro"]');
  const stack = translate(text, { files: { 'conf/é a.conf': 'text', 'run.sh': '#!/bin/sh' } });
  expect(stack.config.map(({ spec }) => spec.Name.slice(0, -13))).toEqual([
    'shop_file-conf-a.conf',
    'shop_file-run.sh',
  ]);
  expect(containerOf(stack).Mounts).toEqual([]);
  expect(containerOf(stack).Configs.map(({ File }) => [File.Name, File.Mode])).toEqual([
    ['/a', 0o444],
    ['/b', 0o444],
    ['/run.sh', 0o555],
  ]);
});

describe('versions', () => {
  const text = web('secrets: [token]', 'secrets: {token: {file: token.txt}}');
  const secretOf = (inputs) => translate(text, inputs).secret[0].spec;
  const asStored = ({ Data, ...spec }) => spec;

  test("a secret's name depends on a salt that is not in it", () => {
    const [one, other] = ['first', 'second'].map((salt) => secretOf({ salt, secrets: { token: 'a' } }));
    expect(one.Name).toMatch(/^shop_token-[0-9a-f]{12}$/);
    expect(one.Name).not.toBe(other.Name);
  });

  test('a secret keeps its name while its value is the same or not given', () => {
    const live = secretOf({ secrets: { token: 'a' } });
    const later = { salt: 'later', stored: { secret: [asStored(live)] } };
    expect(secretOf({ ...later, secrets: { token: 'a' } })).toEqual(live);
    expect(secretOf(later)).toEqual(asStored(live));
    expect(secretOf({ ...later, secrets: { token: 'b' } }).Name).not.toBe(live.Name);
  });

  test('a supplied secret wins over an attachment', () => {
    expect(atob(secretOf({ files: { 'token.txt': 'packed' }, secrets: { token: 'given' } }).Data)).toBe('given');
  });

  test('a secret that nothing uses needs no value', () => {
    expect(translate(web('', 'secrets: {token: {file: token.txt}}')).secret).toEqual([]);
  });

  test("a driver's secret has the name that Docker gives it", () => {
    const driven = web('secrets: [a]', 'secrets: {a: {driver: vault, driver_opts: {path: p}}}');
    const live = { Name: 'shop_a', Labels: {}, Driver: { Name: 'vault', Options: { path: 'p' } } };
    for (const secret of [[], [live]])
      expect(translate(driven, { stored: { secret } }).secret[0].spec).toMatchObject(live);
  });

  test('long names fit, and stay apart', () => {
    const key = 'k'.repeat(70);
    const names = translate(web('', `configs: {${key}1: {content: a}, ${key}2: {content: a}}`)).config.map(
      ({ spec }) => spec.Name,
    );
    expect(names.map(({ length }) => length)).toEqual([64, 64]);
    expect(names[0]).not.toBe(names[1]);
  });
});

test("an empty entrypoint keeps the image's from running", () => {
  const { Command, Args } = translate(web('entrypoint: [], command: [run, now]')).service[0].spec.TaskTemplate
    .ContainerSpec;
  expect([Command, Args]).toEqual([['run', 'now'], undefined]);
});

test.for([
  ['', 'db', undefined],
  ['hostname: other,', 'other', ['127.0.0.1 db']],
  ['scale: 2,', undefined, ['127.0.0.1 db']],
])('with %s a healthcheck finds its own service', ([keys, hostname, hosts]) => {
  const text = `services: {db: {image: a, ${keys} environment: {URL: "http://db:80/"}, healthcheck: {test: "get $$URL"}}}`;
  const { Hostname, Hosts } = translate(text).service[0].spec.TaskTemplate.ContainerSpec;
  expect([Hostname, Hosts]).toEqual([hostname, hosts]);
});
