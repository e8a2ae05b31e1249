import { describe, expect, test } from 'vitest';
import { openVerbs } from '../../../src/actions/app/verbs.ts';
import { openHost, withClusterStore } from '../../../src/actions/host.ts';
import { formatProblem } from '../../../src/base/errors.ts';
import { bundleStoreIn } from '../../../src/cnab/bundle/store.ts';
import { parseReference } from '../../../src/compose/images/reference.ts';
import { sampleBundle, withParameters } from '../../support/bundle.ts';
import { scratch } from '../../support/files.ts';
import { fakeCluster } from '../fakes.ts';

const at = (name) => `registry.test/${name}`;
const SECRET = { type: 'string', writeOnly: true };

/** A bundle with the parameters `size` and `url`, and the outputs `url` and `key`. `wired` is by parameter. */
function bundleOf(name, version, { requires, wired = {}, parameters, custom, ...fields } = {}) {
  const declared = withParameters({
    size: { schema: { type: 'integer', default: 1 } },
    url: {},
    'io.stowage.wait': { schema: { type: 'boolean' } },
    ...parameters,
  });
  const output = (definition) => ({
    definition,
    path: `/cnab/app/outputs/${definition}`,
    applyTo: ['install', 'upgrade'],
  });
  const sources = Object.entries(wired).map(([parameter, [dependency, name]]) => [
    parameter,
    { sources: { 'dependencies.output': { dependency, name } } },
  ]);
  return sampleBundle({
    name,
    version,
    ...declared,
    definitions: { ...declared.definitions, key: SECRET },
    outputs: { url: output('url'), key: output('key') },
    custom: {
      'io.cnab.dependencies': requires && { sequence: Object.keys(requires), requires },
      'io.cnab.parameter-sources': Object.fromEntries(sources),
      ...custom,
    },
    ...fields,
  });
}

const shop = (version, range, fields) =>
  bundleOf('shop', version, {
    requires: { db: { bundle: at('db'), version: { ranges: [range] } }, cache: { bundle: at('cache:1.0.0') } },
    wired: { url: ['db', 'url'] },
    parameters: { url: { required: true } },
    ...fields,
  });

const USUAL = [
  shop('1.0.0', '1.x'),
  shop('2.0.0', '2.x'),
  ...['1.0.0', '1.2.0', '2.0.0'].map((version) => bundleOf('db', version)),
  bundleOf('cache', '1.0.0'),
];

/** A machine that has these bundles. `ran()` gives the runs since it was last called, and those in `failing` fail. */
async function machine({ bundles = [], cluster, files } = {}) {
  const config = scratch(files);
  for (const bundle of [...USUAL, ...bundles])
    await bundleStoreIn(config).save(parseReference(at(`${bundle.name}:${bundle.version}`)), bundle);
  const [runs, warnings, failing, last, printed] = [[], [], new Set(), {}, []];
  const customDriver = {
    async run({ action, installation, bundle, environment }, streams, _signal, recorder) {
      await recorder.opened;
      const line = `${action} ${installation} ${bundle.version}`;
      runs.push(line);
      last[installation] = Object.fromEntries(environment);
      streams.stdout(Buffer.from(`got ${environment.get('url')}\n`));
      if (failing.has(line)) return { status: 1, outputs: new Map() };
      const outputs = { url: `${installation}/${bundle.version}`, key: `key-of-${installation}` };
      return { status: 0, outputs: new Map(Object.entries(outputs).map(([name, text]) => [name, Buffer.from(text)])) };
    },
  };
  const reporter = {
    stdout: (chunk) => printed.push(String(chunk)),
    stderr() {},
    progress() {},
    debug() {},
    warn: (each) => warnings.push(formatProblem(each)),
  };
  const plain = { ...openHost({ config, reporter, store: 'local' }), customDriver };
  const host = cluster ? withClusterStore(plain, async () => ({ name: 'the cluster', objects: fake })) : plain;
  const fake = fakeCluster();
  const app = openVerbs({ config, cwd: config }, host);
  const listed = async () =>
    (await app.list()).map(({ name, version, action, status }) => `${name} ${version} ${action} ${status}`).sort();
  return { app, host, ran: () => runs.splice(0), warnings, failing, last, listed, printed };
}

const TO_2 = { application: at('shop:2.0.0') };

describe.each([
  ['local', false],
  ['cluster', true],
])('dependencies, with %s records', (_, cluster) => {
  test('are installed first, upgraded, rolled back and uninstalled with their application', async () => {
    const { app, ran, last, listed } = await machine({ cluster });
    await app.install(at('shop:1.0.0'), { set: ['db#size=5'] });
    expect(ran()).toEqual(['install shop-db 1.2.0', 'install shop-cache 1.0.0', 'install shop 1.0.0']);
    expect([last.shop.url, last.shop.size, last['shop-db'].size]).toEqual(['shop-db/1.2.0', '1', '5']);
    expect(await app.list()).toContainEqual(expect.objectContaining({ name: 'shop-db', dependencyOf: 'shop' }));
    expect(await app.diff('shop')).toMatchObject({ changed: false });
    expect(await app.diff('shop', TO_2)).toMatchObject({ changed: true });

    await app.upgrade('shop', { ...TO_2, set: ['cache#size=3'] });
    expect(ran()).toEqual(['upgrade shop-db 2.0.0', 'upgrade shop-cache 1.0.0', 'upgrade shop 2.0.0']);
    expect([last.shop.url, last['shop-db'].size, last['shop-cache'].size]).toEqual(['shop-db/2.0.0', '5', '3']);

    await app.rollback('shop');
    expect(ran()).toEqual(['upgrade shop-db 1.2.0', 'upgrade shop-cache 1.0.0', 'upgrade shop 1.0.0']);
    expect([last.shop.url, last['shop-cache'].size]).toEqual(['shop-db/1.2.0', '1']);
    await app.upgrade('shop', { unset: ['db#size'] });
    expect([ran().length, last['shop-db'].size]).toEqual([3, '1']);

    await expect(app.uninstall('shop-db')).rejects.toThrow('"shop-db" is a dependency of "shop"');
    await app.uninstall('shop');
    expect(ran()).toEqual(['uninstall shop 1.0.0', 'uninstall shop-cache 1.0.0', 'uninstall shop-db 1.2.0']);
    expect([last.shop.url, await listed()]).toEqual(['shop-db/1.2.0', []]);
  });

  test('that fail to install hold the rest up, and can be tried again or uninstalled', async () => {
    const { app, ran, failing, listed } = await machine({ cluster });
    failing.add('install shop-cache 1.0.0');
    await expect(app.install(at('shop:1.0.0'))).rejects.toThrow(
      /^dependency "cache": install failed.*\n"shop" was not installed, and "shop-db" was deployed/,
    );
    expect(await listed()).toEqual(['shop-cache 1.0.0 install failed', 'shop-db 1.2.0 install succeeded']);
    await app.uninstall('shop');
    expect(await listed()).toEqual([]);

    await expect(app.install(at('shop:1.0.0'))).rejects.toThrow('install failed');
    failing.clear();
    ran();
    await app.install(at('shop:1.0.0'));
    expect(ran()).toEqual(['upgrade shop-db 1.2.0', 'install shop-cache 1.0.0', 'install shop 1.0.0']);
  });
});

describe('dependencies', () => {
  test('that fail to upgrade fail their application, which a rollback mends', async () => {
    const { app, ran, failing, listed } = await machine();
    await app.install(at('shop:1.0.0'));
    failing.add('upgrade shop-cache 1.0.0');
    await expect(app.upgrade('shop', TO_2)).rejects.toThrow('"docker-app rollback shop"');
    expect(await listed()).toEqual([
      'shop 2.0.0 upgrade failed',
      'shop-cache 1.0.0 upgrade failed',
      'shop-db 2.0.0 upgrade succeeded',
    ]);
    expect(await app.status('shop')).toMatchObject({
      ready: false,
      dependencies: [{ ready: true }, { state: 'upgrade failed' }],
    });
    failing.clear();
    ran();
    await app.rollback('shop');
    expect(ran()).toEqual(['upgrade shop-db 1.2.0', 'upgrade shop-cache 1.0.0', 'upgrade shop 1.0.0']);
  });

  test('are taken back under --atomic, before their application for an upgrade and after it for an install', async () => {
    const { app, ran, failing, last, listed } = await machine();
    failing.add('install shop 2.0.0').add('upgrade shop 2.0.0');
    await expect(app.install(at('shop:2.0.0'), { atomic: true })).rejects.toThrow('"shop-db" was uninstalled');
    expect(ran().slice(3)).toEqual(['uninstall shop 2.0.0', 'uninstall shop-cache 1.0.0', 'uninstall shop-db 2.0.0']);
    expect(await listed()).toEqual([]);

    await app.install(at('shop:1.0.0'));
    await expect(app.upgrade('shop', { ...TO_2, atomic: true })).rejects.toThrow('"shop-db" was rolled back');
    expect(ran().slice(6)).toEqual(['upgrade shop-db 1.2.0', 'upgrade shop-cache 1.0.0', 'upgrade shop 1.0.0']);
    expect(last.shop.url).toBe('shop-db/1.2.0');
  });

  test('that fail to uninstall are removed by a second try', async () => {
    const { app, failing, listed } = await machine();
    await app.install(at('shop:1.0.0'));
    failing.add('uninstall shop-cache 1.0.0');
    await expect(app.uninstall('shop')).rejects.toThrow('still installed: "shop-cache", "shop-db"');
    await app.uninstall('shop', { force: true });
    expect(await listed()).toEqual([]);
  });

  test('that a new version drops stay, until they or their application are uninstalled', async () => {
    const { app, warnings, listed } = await machine({ bundles: [bundleOf('shop', '3.0.0')] });
    await app.install(at('shop:1.0.0'));
    await app.upgrade('shop', { application: at('shop:3.0.0') });
    expect(warnings).toContainEqual(expect.stringContaining('no longer depends on "shop-db"'));
    await app.uninstall('shop-db');
    await app.uninstall('shop');
    expect(await listed()).toEqual([]);
  });

  const cache = (fields) => ({ bundles: [bundleOf('cache', '1.0.0', fields)] });
  test.each([
    [
      'a cycle',
      cache({ requires: { up: { bundle: at('shop:1.0.0') } } }),
      {},
      `cycle: ${at('shop:1.0.0')} -> ${at('cache:1.0.0')} -> ${at('shop:1.0.0')}`,
    ],
    ['a missing value', cache({ parameters: { must: { required: true } } }), {}, '--set cache#must=VALUE'],
    [
      'a missing credential',
      cache({ credentials: { token: { env: 'T', required: true } } }),
      {},
      '--credential-file cache#token=PATH',
    ],
    ['access to the engine', cache({ requiredExtensions: ['io.cnab.docker'] }), {}, '--allow-docker-host-access'],
    [
      'an unknown extension',
      cache({ requiredExtensions: ['donuts'] }),
      {},
      'dependency "cache": bundle "cache" requires',
    ],
    ['a missing output', { bundles: [bundleOf('db', '1.2.0', { outputs: {} })] }, {}, 'has no output "url"'],
    [
      'a version out of range',
      {
        bundles: [
          shop('1.0.0', '', {
            wired: {},
            parameters: {},
            requires: { db: { bundle: at('db:2.0.0'), version: { ranges: ['1.x'] } } },
          }),
        ],
      },
      {},
      'not in the range 1.x',
    ],
    ['a wrong value', {}, { set: ['cache#size=big'] }, 'dependency "cache": parameter "size" must be integer'],
    ['a mistyped dependency', {}, { set: ['cash#size=1'] }, 'no parameter "cash#size"'],
    ['a credential for none', {}, { credentials: ['cash#token=1'] }, 'It has: db, cache'],
  ])('with %s are refused before anything runs or is recorded', async (_, setUp, options, message) => {
    const { app, ran } = await machine(setUp);
    await expect(app.install(at('shop:1.0.0'), options)).rejects.toThrow(message);
    expect([ran(), await app.list({ all: true })]).toEqual([[], []]);
  });

  test("leave alone an installation that only has a dependency's name", async () => {
    const { app, listed } = await machine();
    await app.install(at('db:1.0.0'), { name: 'shop-db' });
    await expect(app.install(at('shop:1.0.0'))).rejects.toThrow('its name is taken by the installation "shop-db"');
    await expect(app.uninstall('shop')).rejects.toThrow('there is no installation "shop"');
    expect(await listed()).toEqual(['shop-db 1.0.0 install succeeded']);
  });

  test('are previewed with no run and no record', async () => {
    const { app, ran } = await machine();
    const { changed, text } = await app.install(at('shop:1.0.0'), { dryRun: true });
    expect(text).toMatch(/dependency "shop-db": db \(1\.2\.0\)\n[\s\S]*"shop".*\n.*outputs that do not exist yet/);
    expect([changed, ran(), await app.list({ all: true })]).toEqual([true, [], []]);
  });

  test("keep a secret output out of their parent's records and log", async () => {
    const { app, host, last, printed } = await machine({
      bundles: [shop('1.0.0', '1.x', { wired: { url: ['db', 'key'] } })],
    });
    const { id } = await app.install(at('shop:1.0.0'));
    expect(last.shop.url).toBe('key-of-shop-db');
    expect(JSON.stringify([await host.claims.readClaim('shop', id), printed])).not.toContain('key-of-shop-db');
  });

  test('get credentials by address or from a set, and values from a file, at any depth', async () => {
    const credentials = { token: { env: 'TOKEN' }, shared: { env: 'SHARED' } };
    const { app, last, warnings } = await machine({
      bundles: [
        shop('1.0.0', '1.x', { credentials }),
        bundleOf('db', '1.2.0', { credentials, requires: { disk: { bundle: at('cache') } } }),
        bundleOf('cache', '1.0.0', { credentials }),
      ],
      files: {
        'set.yml': 'credentials: [{ name: shared, source: { value: for-all } }]',
        'values.yml': 'db#disk#size: 9',
      },
    });
    const given = {
      credentials: ['token=own', 'db#disk#token=deep'],
      credentialSets: ['./set.yml'],
      parameterFiles: ['values.yml'],
    };
    await app.install(at('shop:1.0.0'), given);
    const seen = ['shop', 'shop-db', 'shop-db-disk'].map((name) => [
      last[name].TOKEN,
      last[name].SHARED,
      last[name].size,
    ]);
    expect(seen).toEqual([
      ['own', 'for-all', '1'],
      [undefined, 'for-all', '1'],
      ['deep', 'for-all', '9'],
    ]);
    expect(warnings).toEqual([]);
  });

  test("take their parent's values and each other's outputs, and keep them when upgraded alone", async () => {
    const giving = (version, url) =>
      bundleOf('shop', version, {
        custom: {
          'org.getporter.dependencies@v2': {
            requires: {
              cache: {
                bundle: at('cache'),
                parameters: { url, size: '${bundle.parameters.size}' },
                credentials: { token: '${bundle.dependencies.db.outputs.key}' },
              },
              db: { bundle: at('db'), version: '^1' },
            },
          },
        },
      });
    const { app, last } = await machine({
      bundles: [
        giving('1.0.0', '${installation.name}: ${bundle.dependencies.db.outputs.url}'),
        giving('2.0.0', '${bundle.dependencies.db.outputs.key}'),
        bundleOf('cache', '1.0.0', { credentials: { token: { env: 'TOKEN', required: true } } }),
      ],
    });
    const expected = { url: 'shop: shop-db/1.2.0', size: '4', TOKEN: 'key-of-shop-db' };
    await app.install(at('shop:1.0.0'), { set: { size: 4 } });
    expect(last['shop-cache']).toMatchObject(expected);
    await app.upgrade('shop-cache', { credentials: { token: 'mine' } });
    expect(last['shop-cache']).toMatchObject({ ...expected, TOKEN: 'mine' });
    await expect(app.upgrade('shop', TO_2)).rejects.toThrow('gives a secret to "url"');
    await app.uninstall('shop');
    expect(last['shop-cache']).toMatchObject({ ...expected, CNAB_ACTION: 'uninstall' });
  });
});
