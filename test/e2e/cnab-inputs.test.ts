import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { canonicalJson } from '../../src/base/json/canonical.ts';
import { withParameters } from '../support/bundle.ts';
import { inRig, shellBundle, variablesIn, writeJson } from './support/index.ts';

const REPORT = `env
echo "uid=$(id -u)"
for file in /etc/deep/er/text /empty /keys/key /cnab/bundle.json /cnab/claim.json /cnab/app/image-map.json; do
  echo "$file=$(cat $file)"
done
test -e /cnab/app/relocation-mapping.json || echo relocation=none
test -z "$FAIL"`;

describe.skipIf(!inRig())('what an installer is given', () => {
  test('typed parameters, credentials and the CNAB context reach an image that is not root', async () => {
    const declared = withParameters({
      text: {
        schema: { type: 'string', default: 'x' },
        required: true,
        destination: { env: 'text', path: 'etc/deep/er/text' },
      },
      port: { schema: { $ref: '#/definitions/tcp' } },
      big: { schema: { type: 'integer' } },
      flag: { schema: { type: 'boolean' } },
      list: { schema: { type: 'array', items: { type: 'integer' } } },
      db: { schema: { type: 'object', properties: { version: { type: 'string' } } } },
      blob: { schema: { type: 'string', contentEncoding: 'base64' } },
      unset: { schema: { type: 'integer' }, destination: { env: 'unset', path: '/empty' } },
      nowhere: { schema: { type: 'string', default: 'here' }, destination: {} },
      later: { schema: { type: 'string', default: 'now' }, applyTo: ['upgrade'] },
      secret: { schema: { type: 'string', writeOnly: true } },
      CNAB_ACTION: { schema: { type: 'string', default: 'hijacked' } },
      TOKEN: { schema: { type: 'string', default: 'from-parameter' } },
      FAIL: {},
    });
    declared.definitions.tcp = { type: 'integer', maximum: 65535 };
    const credentials = {
      token: { env: 'TOKEN', required: true },
      key: { path: '/keys/key', applyTo: ['install'] },
      optional: { env: 'OPTIONAL' },
    };
    const images = { web: { image: 'web:1' } };
    const { app, name, bundle } = await shellBundle(REPORT, { ...declared, credentials, images }, { user: '1234' });
    writeFileSync(join(app.cwd, 'values.yml'), 'list: [1, 2]\ndb: { version: 1.10, replicas: 3, a.b/c: true }\n');
    const install = ['install', 'bundle.json', '-f', 'values.yml', '--credential', 'key=k1'];

    expect((await app(...install)).stderr).toContain('needs the credential "token"');
    const token = ['--credential', 'token=t0k'];
    expect((await app(...install, ...token, '-s', 'port=70000')).stderr).toContain('"port" must be <= 65535');
    expect(await app.ok('list', '--all', '--format', 'json')).toBe('[]\n');

    const sets = [
      'text=é "$x"',
      'port=80',
      'big=9007199254740993',
      'flag=true',
      'db.tls=false',
      'blob=aGk=',
      'secret=marker-1',
    ];
    const first = variablesIn(await app.ok(...install, ...token, ...sets.flatMap((pair) => ['-s', pair])));
    expect(first).toMatchObject({
      uid: '1234',
      text: 'é "$x"',
      '/etc/deep/er/text': 'é "$x"',
      port: '80',
      big: '9007199254740993',
      flag: 'true',
      list: '[1,2]',
      db: '{"version":"1.10","replicas":3,"a.b/c":true,"tls":false}',
      blob: 'aGk=',
      unset: '',
      '/empty': '',
      secret: '******',
      TOKEN: 't0k',
      '/keys/key': 'k1',
      CNAB_P_NOWHERE: 'here',
      CNAB_ACTION: 'install',
      CNAB_INSTALLATION_NAME: name,
      CNAB_BUNDLE_NAME: name,
      CNAB_BUNDLE_VERSION: '1.0.0',
      CNAB_CLAIMS_VERSION: 'CNAB-Claims-1.0.0',
      CNAB_REVISION: expect.stringMatching(/^[0-9A-Z]{26}$/),
      '/cnab/bundle.json': canonicalJson(bundle),
      '/cnab/app/image-map.json': canonicalJson(images),
      relocation: 'none',
    });
    expect(first).not.toHaveProperty('later');
    expect(first).not.toHaveProperty('OPTIONAL');
    const claim = JSON.parse(first['/cnab/claim.json']);
    expect(claim).toMatchObject({
      action: 'install',
      revision: first.CNAB_REVISION,
      parameters: { port: 80, flag: true },
    });
    expect(first['/cnab/claim.json']).not.toContain('t0k');

    // Versions are never compared, so an upgrade may go down.
    writeJson(app, 'older.json', { ...bundle, version: '0.1.0' });
    const upgrade = await app(
      'upgrade',
      name,
      '--app-name',
      'older.json',
      ...token,
      '--credential',
      'key=k1',
      '-s',
      'FAIL=1',
    );
    expect(upgrade).toMatchObject({ exitCode: 1, stderr: expect.stringContaining('exited with status 1') });
    const second = variablesIn(upgrade.stdout);
    expect(second).toMatchObject({
      later: 'now',
      big: first.big,
      secret: '******',
      '/keys/key': '',
      CNAB_BUNDLE_VERSION: '0.1.0',
    });
    expect(JSON.parse(second.db)).toEqual(JSON.parse(first.db));
    expect(second.CNAB_REVISION > first.CNAB_REVISION).toBe(true);
  });

  test('every dialect runs, and a bundle that breaks the rules does not', async () => {
    const { app, name, image, bundle } = await shellBundle('echo "ran $SIZE"', {}, { files: { '/taken': 'x' } });
    const { schemaVersion: _, ...early } = bundle;
    const destination = { env: 'SIZE' };
    const dialects = {
      preview: { ...early, parameters: { size: { type: 'int', defaultValue: 2, destination } } },
      v8: { ...early, parameters: { size: { type: 'int', default: 2, 'apply-to': ['install'], destination } } },
      core: {
        ...bundle,
        schemaVersion: 'v1.0.0',
        invocationImages: [
          { imageType: 'qcow2', image: 'machine' },
          { imageType: 'oci', image },
        ],
        ...withParameters({ size: { schema: { type: 'integer', default: 2 }, destination } }),
      },
    };
    for (const [dialect, document] of Object.entries(dialects)) {
      expect(await app.ok('install', writeJson(app, `${dialect}.json`, document), '--name', `${name}-${dialect}`)).toBe(
        'ran 2\n',
      );
    }

    const at = (path) => withParameters({ p: { destination: { path } } });
    for (const [fields, message] of [
      [at('/taken'), 'already has /taken'],
      [at('/cnab/app/../app/outputs/p'), 'at /cnab/app/outputs/p, where no input may be'],
      [{ requiredExtensions: ['com.example.backup'] }, 'requires the extension "com.example.backup"'],
      [{ actions: { install: {} } }, 'redefines a built-in action'],
    ]) {
      const result = await app('install', writeJson(app, 'bad.json', { ...bundle, ...fields }));
      expect(result).toEqual({ exitCode: 1, stdout: '', stderr: expect.stringContaining(message) });
    }
  });
});
