import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { loadPackage } from '../../src/app/load.ts';
import { nest } from '../../src/app/parameters/values.ts';
import { emitYaml } from '../../src/yaml/emit.ts';
import { packageWith } from '../app/support.ts';
import { chartOf, hasSprig, manifests, useHelm } from './support.ts';

const PIECES = [
  ...'"\'\\\n\r\t #$%é😀\u007f\u0085\u2028',
  ': ',
  '{{',
  '}}',
  '$(X)',
  '${x}',
  '\n---\n',
  '<no value>',
  'a',
];
const hostile = fc.array(fc.constantFrom(...PIECES)).map((pieces) => pieces.join(''));
const whole = (min, max) => fc.integer({ min, max }).map(String);
const one = fc.constantFrom;

const OVERRIDES = {
  registry: one('localhost:5000', 'a.example/b_c'),
  tag: one('010', '1.10', 'RC-1', '1000000', `1@sha256:${'a'.repeat(64)}`),
  text: hostile,
  token: hostile,
  price: one('1e3', '0x10', '', 'true', '12345678901234567890'),
  answer: one('', 'yes', 'off'),
  'log-level': one('debug', '$X', '{{x}}'),
  flags: one('-v', '-a -b'),
  note: one('a.b', 'No', '7'),
  uid: one('0', '1', '1000000'),
  locked: one('true', 'false'),
  debug: one('true', 'false'),
  debug_tag: one('1.36', 'musl'),
  port: fc.oneof(one('80', '53'), whole(1, 65_535)),
  'admin.published': whole(1, 65_535),
  'admin.target': whole(1, 65_535),
  folder: one('/var/my files', '/$a'),
  grace: whole(1, 100_000),
  interval: one('5s', '21s', '1h1m1s'),
  replicas: one('0', '1', '2', '1000000'),
  memory: one('1G', '1.5gb', '1000000000', '2048m', '700MiB'),
  reserved: whole(1, 512),
  cpus: one('0.250', '2', '1.5'),
};

describe.skipIf(!hasSprig())('a chart, rendered by Go', () => {
  const helm = useHelm();
  const parent = mkdtempSync(join(tmpdir(), 'stowage-chart-'));
  const shop = { app: undefined, chart: '', warnings: [] };
  beforeAll(async () => {
    shop.app = await loadPackage(join(import.meta.dirname, 'fixtures/shop.dockerapp'));
    Object.assign(shop, await chartOf(shop.app, {}, parent));
  }, 120_000);
  afterAll(() => rmSync(parent, { recursive: true }));
  const shopWith = (set, release = 'prod') => helm(shop.chart, { release, set: { token: 't', ...set } })[0];

  test('gives the manifests for the defaults, under any release name', async () => {
    for (const release of ['prod', '7-up', 'a'.repeat(40)]) {
      expect(shopWith({}, release)).toEqual(await manifests(shop.app, { token: 't' }, release));
    }
  });

  test('gives the manifests for overrides, from --set and from a file', async () => {
    const seed = Number(process.env.SEED ?? 1);
    const cases = fc.sample(fc.record(OVERRIDES, { requiredKeys: ['token'] }), { seed, numRuns: 60 });
    const asFile = (set) => emitYaml(nest(Object.entries(set))).replace(/: "([1-9]\d{0,9})"$/gm, ': $1');
    const answers = helm(shop.chart, ...cases.flatMap((set) => [{ set }, { values: asFile(set) }]));
    for (const [index, set] of cases.entries()) {
      const expected = await manifests(shop.app, set);
      expect(expected.error).toBeUndefined();
      expect(answers.slice(index * 2, index * 2 + 2), JSON.stringify(set)).toEqual([expected, expected]);
    }
  }, 60_000);

  test('takes a Compose secret from the values', () => {
    const { objects } = shopWith({ 'secrets.password': 'p"\n$é' });
    const secret = objects.find(({ kind }) => kind === 'Secret');
    expect(secret.metadata.name).toBe('prod-password');
    expect(secret.data).toEqual({ password: Buffer.from('p"\n$é').toString('base64') });
  });

  test('warns of just what cannot stay a value', () => {
    expect(shop.warnings.filter((line) => line.includes('parameter'))).toEqual([
      expect.stringContaining('"words" cannot stay a Helm value'),
    ]);
  });

  test.each([
    [{ token: 'null' }, 'token has no default and must be given'],
    [{ words: 'true' }, 'words is built into this chart'],
    [{ replicas: 'two' }, 'replicas must be a whole number'],
    [{ port: '65536' }, 'port must be at most 65535'],
    [{ memory: 'much' }, 'memory must be a size'],
    [{ debug: 'maybe' }, 'debug must be "false" or "true"'],
    [{ flags: 'a b' }, 'flags cannot contain any of " '],
    [{ cpus: '0.0' }, 'cpus cannot be zero'],
    [{ 'text.inner': 'a' }, 'text takes text'],
  ])('refuses %j', (set, message) => {
    expect(shopWith(set).error).toContain(message);
  });

  test('keeps choices, names and storage as values', async () => {
    const app = await packageWith(
      `services:
  db:
    image: \${image}
    hostname: \${host}
    user: \${uid}:\${gid}
    pull_policy: \${pull}
    ports: ['\${port}:\${port}', '\${other}:81']
    volumes: ['data:\${target}']
    networks: { default: { aliases: ['\${alias}'] } }
    extra_hosts: ['gateway:\${address}']
    deploy: { mode: '\${mode}' }
    x-kubernetes: { service_type: '\${type}' }
volumes:
  data: { x-kubernetes: { storage_size: '\${size}' } }`,
      `{image: postgres, host: db, uid: 70, gid: 70, pull: missing, port: 5432, other: 8081, target: /data, alias: sql,
        address: 10.0.0.1, mode: replicated, type: LoadBalancer, size: 1Gi}`,
    );
    const { chart, warnings } = await chartOf(app);
    expect(warnings.filter((line) => line.includes('parameter'))).toEqual([expect.stringContaining('"address"')]);
    for (const set of [
      {},
      { image: 'localhost:5000/pg:16', host: 'main', uid: '5', gid: '6', port: '6000', size: '20Gi', alias: 'pg' },
      { mode: 'global', type: 'NodePort', pull: 'always', target: '/var/lib' },
    ]) {
      expect(helm(chart, { set })).toEqual([await manifests(app, set)]);
    }
    expect(helm(chart, { set: { port: '9', other: '9' } })[0].error).toContain('port cannot be other');
    expect(helm(chart, { set: { address: '10.0.0.2' } })[0].error).toContain('address is built into this chart');
  }, 60_000);

  test('with --render, has no values and keeps the release name', async () => {
    const app = await packageWith('services: {web: {image: "a:${tag}", command: ["{{ x }}"]}}', 'tag: 1');
    const { chart, warnings } = await chartOf(app, { render: true });
    const [plain, changed] = helm(chart, {}, { set: { tag: '2' } });
    expect(plain).toEqual(await manifests(app));
    expect(changed.error).toContain('tag is built into this chart');
    expect(warnings.filter((line) => line.includes('parameter'))).toEqual([]);
  });

  test('does not guess what a template engine does with a value', async () => {
    const compose = 'services: {web: {image: "a:{{ if eq .stage "live" }}1{{ else }}2{{ end }}-${stage}"}}';
    const { chart } = await chartOf(await packageWith(compose, 'stage: test'), { renderers: ['gotemplate'] });
    expect(helm(chart, { set: { stage: 'live' } })[0].error).toContain('stage is built into this chart');
  });
});
