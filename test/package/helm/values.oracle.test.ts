import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { loadPackage } from '../../../src/package/load.ts';
import { scratch } from '../../support/files.ts';
import { packageWith } from '../support.ts';
import { chartOf, hasHelm, helm, manifests, template, templateAll } from './support.ts';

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
  uid: one('0', 'root', '1', '1000000'),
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

describe.skipIf(!hasHelm())('a chart, rendered by Helm', () => {
  const parent = mkdtempSync(join(tmpdir(), 'stowage-chart-'));
  const shop = { app: undefined, chart: '', warnings: [] };
  beforeAll(async () => {
    shop.app = await loadPackage(join(import.meta.dirname, 'fixtures/shop.dockerapp'));
    Object.assign(shop, await chartOf(shop.app, {}, parent));
  }, 120_000);
  afterAll(() => rmSync(parent, { recursive: true }));
  const shopWith = (set, release = 'prod') => template(shop.chart, { token: 't', ...set }, { release });

  test('gives the manifests for the defaults, under any release name', async () => {
    for (const release of ['prod', '7-up', 'a'.repeat(40)]) {
      expect(shopWith({}, release)).toEqual(await manifests(shop.app, { token: 't' }, release));
    }
  });

  test('gives the manifests for overrides', async () => {
    const seed = Number(process.env.SEED ?? 1);
    const sets = fc.sample(fc.record(OVERRIDES, { requiredKeys: ['token'] }), { seed, numRuns: 40 });
    const answers = templateAll(sets.map((set) => ({ chart: shop.chart, set })));
    for (const [index, set] of sets.entries()) {
      expect(answers[index], JSON.stringify(set)).toEqual(await manifests(shop.app, set));
    }
  });

  test('takes numbers and booleans that are not in quotes, from --set and from a file', async () => {
    const set = { token: '7', tag: '1000000', replicas: '1000000', cpus: '1.5', locked: 'true', uid: '0' };
    const pairs = Object.entries(set);
    const folder = scratch({ 'values.yaml': pairs.map((pair) => pair.join(': ')).join('\n') });
    for (const flags of [
      ['--set', pairs.map((pair) => pair.join('=')).join()],
      ['--values', join(folder, 'values.yaml')],
    ]) {
      expect(template(shop.chart, {}, { flags })).toEqual(await manifests(shop.app, set));
    }
  });

  test('passes helm lint', async () => {
    const notes = await chartOf(await loadPackage(join(import.meta.dirname, 'fixtures/notes.dockerapp')));
    const { status, stdout } = helm(['lint', '--strict', shop.chart, notes.chart, '--set', 'token=t']);
    expect(status, stdout).toBe(0);
  });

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
    [{ token: null }, 'token has no default and must be given'],
    [{ words: 'true' }, 'words is built into this chart'],
    [{ replicas: 'two' }, 'replicas cannot have this value: in this chart, it must be a whole number'],
    [{ port: '65536' }, 'services.web.ports.published must be from 1 to 65535'],
    [{ memory: 'much' }, 'it must be a size'],
    [{ debug: 'maybe' }, 'it must be "false" or "true"'],
    [{ flags: 'a b' }, 'it must be text with no spaces'],
    [{ cpus: '0.0' }, 'limits.cpus must be above zero'],
    [{ tag: 'a+b' }, 'services.web.image must be an image reference'],
    [{ reserved: '513' }, 'services.web must not reserve more memory than its limit'],
    [{ 'text.inner': 'a' }, 'text takes text'],
  ])('refuses %j', (set, message) => {
    expect(shopWith(set).error).toContain(message);
  });

  test('refuses a release whose name would have to be respelt or shortened', async () => {
    const app = await packageWith('services: {db: {image: a, volumes: ["documents:/a"]}}\nvolumes: {documents: {}}');
    const { chart } = await chartOf(app);
    const longest = 'a'.repeat(47);
    expect(template(chart, {}, { release: longest })).toEqual(await manifests(app, {}, longest));
    expect(template(chart, {}, { release: `${longest}a` }).error).toContain('must have at most 47 characters');
    expect(template(chart, {}, { release: 'a.b' }).error).toContain('the name of the release cannot have this value');
  });

  test('spells an architecture as render does', async () => {
    const compose =
      'services: {web: {image: a, deploy: {placement: {constraints: ["node.platform.arch == ${arch}"]}}}}';
    const app = await packageWith(compose, 'arch: amd64');
    const { chart } = await chartOf(app);
    const sets = ['aarch64', 'x86_64', 'riscv64'].map((arch) => ({ arch }));
    const answers = templateAll(sets.map((set) => ({ chart, set })));
    expect(answers).toEqual(await Promise.all(sets.map((set) => manifests(app, set))));
    expect(JSON.stringify(answers[0])).toContain('"values":["arm64"]');
  });

  test("sorts claims by the release's name, and mounts by their depth", async () => {
    const app = await packageWith(
      `services: {db: {image: a, volumes: ["own:\${target}", "shared:/mnt/shared"]}}
volumes: {own: {}, shared: {external: true}}`,
      'target: /data',
    );
    const { chart } = await chartOf(app);
    const sets = ['/data', '/var/data', '/a/b/c/d/e/f/g/h'].map((target) => ({ target }));
    for (const release of ['prod', 'test']) {
      const answers = templateAll(
        sets.map((set) => ({ chart, set })),
        release,
      );
      expect(answers).toEqual(await Promise.all(sets.map((set) => manifests(app, set, release))));
    }
    expect(template(chart, { target: '/mnt/shared/' }).error).toContain('must not mount at one path twice');
  });

  test('says that a parameter with no default of its own is not a value, and a derived one follows its parts', async () => {
    const app = await packageWith('services: {web: {image: a, environment: [MAIL, URL]}}', 'word: x', {
      'metadata.yml':
        'name: shop\nversion: 1.0.0\noptional-parameters: [MAIL]\nderived-parameters: {URL: "db://${word}"}',
    });
    const { chart, warnings } = await chartOf(app);
    expect(warnings).toEqual(['MAIL', 'URL'].map((name) => expect.stringContaining(`"${name}" is no Helm value`)));
    const answer = template(chart, { word: 'y' });
    expect(JSON.stringify(answer.objects)).toContain('db://y');
    expect(answer).toEqual(await manifests(app, { word: 'y' }));
  });

  test('follows a default that is itself a parameter, and not one that chooses what to load', async () => {
    const app = await packageWith(
      `services:
  web: {image: a, command: "run \${a:-\${b:-c}}"}
  tool: {image: a, profiles: ["\${profile}"]}`,
      '{a: x, b: y, profile: dev}',
    );
    const { chart, warnings } = await chartOf(app);
    expect(warnings).toEqual([expect.stringContaining('"profile" cannot stay a Helm value')]);
    const sets = [{ a: '' }, { a: '', b: '' }, { a: '', b: 'two words' }];
    const answers = sets.map((set) => template(chart, set));
    expect(answers.slice(0, 2)).toEqual(await Promise.all(sets.slice(0, 2).map((set) => manifests(app, set))));
    expect(answers[2].error).toContain('b cannot have this value');
  });

  test("a Job's name depends on what it runs, and on nothing else", async () => {
    const compose = 'services: {migrate: {image: a, command: ["${schema}"], deploy: {mode: replicated-job}}}';
    const nameIn = ({ objects }) => objects.find(({ kind }) => kind === 'Job').metadata.name;
    const { chart } = await chartOf(await packageWith(compose, 'schema: one'));
    const later = await packageWith(compose, 'schema: one', { 'metadata.yml': 'name: shop\nversion: 2.0.0' });
    const name = nameIn(template(chart));
    expect(nameIn(template((await chartOf(later, { render: true })).chart))).toBe(name);
    expect(nameIn(template(chart, { schema: 'two' }))).not.toBe(name);
  });

  test('names the value at fault also where it spoils the text of a Job', async () => {
    const compose = 'services: {migrate: {image: a, deploy: {mode: replicated-job, replicas: "${count}"}}}';
    const { chart } = await chartOf(await packageWith(compose, 'count: 1'));
    expect(template(chart, { count: 'a: b' }).error).toContain('count cannot have this value');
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
      expect(template(chart, set)).toEqual(await manifests(app, set));
    }
    expect(template(chart, { port: '9', other: '9' }).error).toContain('ports must not use one number twice');
    expect(template(chart, { address: '10.0.0.2' }).error).toContain('address is built into this chart');
  }, 60_000);

  test('with --render, has no values and keeps the release name', async () => {
    const app = await packageWith('services: {web: {image: "a:${tag}", command: ["{{ x }}"]}}', 'tag: 1');
    const { chart, warnings } = await chartOf(app, { render: true });
    const [plain, changed] = [template(chart), template(chart, { tag: '2' })];
    expect(plain).toEqual(await manifests(app));
    expect(changed.error).toContain('tag is built into this chart');
    expect(warnings.filter((line) => line.includes('parameter'))).toEqual([]);
  });

  test('does not guess what a template engine does with a value', async () => {
    const compose = 'services: {web: {image: "a:{{ if eq .stage "live" }}1{{ else }}2{{ end }}-${stage}"}}';
    const { chart } = await chartOf(await packageWith(compose, 'stage: test'), { renderers: ['gotemplate'] });
    expect(template(chart, { stage: 'live' }).error).toContain('stage is built into this chart');
  });
});
