import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { withParameters } from '../support/bundle.ts';
import { keyPair } from '../support/keys.ts';
import { disposableRegistry } from './support/cosign.ts';
import {
  BUSYBOX,
  disposableName,
  dockerApp,
  environmentOf,
  inRig,
  removeBuilds,
  removeStack,
  shellBundle,
  stackObjects,
  writeJson,
} from './support/index.ts';

/** It fails in version 1.6.6. */
const SCRIPT = `echo "$CNAB_ACTION $CNAB_INSTALLATION_NAME $CNAB_BUNDLE_VERSION with [$url]"
cat /cnab/app/dependencies/*/bundle.json 2>/dev/null | grep -o '"version":"[0-9.]*"'
echo "$CNAB_INSTALLATION_NAME/$CNAB_BUNDLE_VERSION" >/cnab/app/outputs/url
[ "$CNAB_BUNDLE_VERSION" != 1.6.6 ]`;
const FIELDS = {
  ...withParameters({ url: {} }),
  outputs: { url: { definition: 'url', path: '/cnab/app/outputs/url' } },
};

/** A publisher, whose `push` publishes the script as a bundle of that name and version. */
async function publisher() {
  const [registry, { app, bundle }] = await Promise.all([disposableRegistry(), shellBundle(SCRIPT, FIELDS)]);
  async function push(name, version, fields, ...flags) {
    const reference = `${registry.host}/${name}:${version}`;
    await app.ok(
      'push',
      writeJson(app, 'next.json', { ...bundle, name, version, ...fields }),
      '-t',
      reference,
      ...flags,
    );
    return reference;
  }
  return { registry, app, push };
}

describe.skipIf(!inRig())('dependencies', () => {
  test('are chosen by range, verified before anything runs, and cross an air gap', async () => {
    const [{ registry, app: author, push }, { key, pub }] = [await publisher(), keyPair()];
    const db = await push('db', '1.2.0');
    await push('db', '2.0.0');
    const custom = {
      'sh.porter': {},
      'io.cnab.dependencies': { requires: { db: { bundle: `${registry.host}/db`, version: { ranges: ['1.x'] } } } },
      'io.cnab.parameter-sources': { url: { sources: { 'dependencies.output': { dependency: 'db', name: 'url' } } } },
    };
    const shop = await push('shop', '1.0.0', { custom }, '--sign-key', key);

    const [user, guarded] = [dockerApp(), dockerApp()];
    mkdirSync(join(guarded.config, 'app'));
    writeFileSync(join(guarded.config, 'app/trust.json'), JSON.stringify({ default: [pub] }));
    const refusal = {
      exitCode: 1,
      stdout: '',
      stderr: expect.stringContaining(`dependency "db": ${db} has no signature`),
    };
    expect(await user('install', shop, '--verify-key', pub)).toEqual(refusal);
    expect(await user('verify', shop, '--key', pub)).toEqual(refusal);
    expect(await guarded('install', shop)).toEqual(refusal);
    await author.ok('save', shop, '-o', 'unsigned.tar');
    expect((await guarded('load', join(author.cwd, 'unsigned.tar'))).stderr).toContain(`${db} has no signature`);

    await author.ok('sign', db, '--key', key);
    expect(await user.ok('verify', shop, '--key', pub)).toContain(`Verified ${db}.`);
    expect(await user.ok('inspect', shop)).toMatch(/db +\S+\/db +1\.x/);
    await user.ok('save', shop, '-o', 'shop.tar');
    await registry.stop();

    const printed = 'install shop-db 1.2.0 with []\ninstall shop 1.0.0 with [shop-db/1.2.0\n]\n"version":"1.2.0"\n';
    await guarded.ok('load', join(user.cwd, 'shop.tar'));
    expect(await guarded.ok('install', shop)).toBe(printed);
    expect(await guarded.ok('uninstall', 'shop')).toMatch(/^uninstall shop 1[\s\S]*\nuninstall shop-db 1/);

    const mirrored = `${(await disposableRegistry()).host}/inside:1`;
    await dockerApp().ok('load', join(user.cwd, 'shop.tar'), '--tag', mirrored);
    expect(await dockerApp().ok('install', mirrored, '--verify-key', pub)).toBe(printed);
  });

  test('that fail or form a cycle leave true records, and a rollback restores them', async () => {
    const [{ registry, push }, user] = [await publisher(), dockerApp()];
    const needing = (name, version) => ({
      custom: { 'io.cnab.dependencies': { requires: { [name]: { bundle: `${registry.host}/${name}:${version}` } } } },
    });
    const results = async (name) =>
      JSON.parse(await user.ok('history', name, '--format', 'json')).map(({ status }) => status);
    await push('db', '1.0.0');
    await push('db', '1.6.6');
    await push('db', '2.0.0', needing('shop', '3.0.0'));
    const good = await push('shop', '1.0.0', needing('db', '1.0.0'));
    const failing = await push('shop', '2.0.0', needing('db', '1.6.6'));
    const circular = await push('shop', '3.0.0', needing('db', '2.0.0'));
    await user.ok('install', good);

    expect(await user('upgrade', 'shop', '--app-name', circular)).toMatchObject({
      exitCode: 1,
      stdout: '',
      stderr: expect.stringContaining(`cycle: ${circular} -> ${registry.host}/db:2.0.0 -> ${circular}`),
    });
    expect(await user('upgrade', 'shop', '--app-name', failing)).toMatchObject({
      exitCode: 1,
      stdout: expect.not.stringContaining('upgrade shop 2'),
      stderr: expect.stringContaining('"shop" was not upgraded'),
    });
    expect([await results('shop'), await results('shop-db')]).toEqual(Array(2).fill(['succeeded', 'failed']));
    expect(await user.ok('rollback', 'shop')).toMatch(/^upgrade shop-db 1\.0\.0[\s\S]*\nupgrade shop 1\.0\.0/);
  });

  test('of a package run beside it, with its values, and give it their outputs', async () => {
    const [{ registry, push }, name, cache] = [await publisher(), disposableName('shop'), disposableName('cache')];
    onTestFinished(() => removeStack(`${name}-cache`).then(() => removeBuilds(`${name}-cache`)));
    await push('db', '1.0.0');
    const compose = `services:
  web: { image: ${BUSYBOX}, command: [sleep, 1d], stop_grace_period: 1ms, environment: { TEXT: "\${text}" } }`;
    const app = dockerApp({
      'cache.dockerapp': `name: ${cache}\nversion: 1.0.0\n---\n${compose}\n---\ntext: unset\n`,
      'shop.dockerapp': `name: ${name}
version: 1.0.0
dependencies:
  - { name: db, bundle: "${registry.host}/db", version: 1.x, outputs: { url: text } }
  - { name: cache, bundle: "${registry.host}/cache", parameters: { text: "\${size} at \${text}" } }
---\n${compose}\n---\ntext:\nsize: small\n`,
    });
    await app.ok('push', 'cache', '-t', `${registry.host}/cache:1.0.0`);
    const texts = async () =>
      (await Promise.all([name, `${name}-cache`].map((each) => environmentOf(`${each}_web`)))).flat();

    await app.ok('install', 'shop', '--wait');
    expect(await texts()).toEqual([`TEXT=${name}-db/1.0.0`, `TEXT=small at ${name}-db/1.0.0`]);
    expect(await app.ok('status', name, '--exit-code')).toMatch(/\ndb .* install succeeded\ncache .* ready\n$/);
    expect(await app.ok('list')).toMatch(new RegExp(`${name}-cache .* ${name}\n`));
    expect((await app('diff', name, '--exit-code')).exitCode).toBe(0);

    await push('db', '1.1.0');
    await app.ok('upgrade', name, '--app-name', 'shop', '-s', 'size=large');
    expect(await texts()).toEqual([`TEXT=${name}-db/1.1.0`, `TEXT=large at ${name}-db/1.1.0`]);
    await app.ok('uninstall', name, '--volumes');
    expect([await stackObjects(`${name}-cache`, 'service'), await app.ok('list', '--format', 'json')]).toEqual([
      [],
      '[]\n',
    ]);
  });
});
