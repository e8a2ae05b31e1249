import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import {
  BUSYBOX,
  disposableName,
  docker,
  dockerApp,
  inRig,
  shellBundle,
  variablesIn,
  writeJson,
} from './support/index.ts';

// As Porter's runtime does, it decodes each file parameter in place, and always writes its state.
const RUNTIME = `set -e
for file in /porter/state.tgz /cnab/app/config; do
  base64 -d $file >/tmp/decoded
  cat /tmp/decoded >$file
done
touch /porter/beside
echo "owner=$(stat -c %u:%g /porter/state.tgz)"
echo "user=$(id -u):$(id -g)"
echo "state=$(cat /porter/state.tgz)"
echo "home=$HOME"
env | grep ^PORTER_
printf 'after %s' $CNAB_ACTION >/cnab/app/outputs/porter-state
cp /cnab/app/config /cnab/app/outputs/copy`;

const FILE = { type: 'string', contentEncoding: 'base64' };
const FIELDS = {
  requiredExtensions: ['sh.porter.file-parameters', 'io.cnab.parameter-sources'],
  actions: { look: {} },
  definitions: { state: { ...FILE, $comment: 'porter-internal' }, file: FILE },
  parameters: {
    'porter-state': { definition: 'state', destination: { path: '/porter/state.tgz' } },
    config: { definition: 'file', destination: { path: '/cnab/app/config' } },
  },
  outputs: {
    'porter-state': { definition: 'state', path: '/cnab/app/outputs/porter-state' },
    copy: { definition: 'file', path: '/cnab/app/outputs/copy' },
  },
  custom: {
    'sh.porter.file-parameters': {},
    'io.cnab.parameter-sources': {
      'porter-state': { priority: ['output'], sources: { output: { name: 'porter-state' } } },
    },
  },
};
const files = {
  '/etc/passwd': 'root:x:0:0::/root:/bin/sh\napp:x:1000:1001::/:/bin/sh\n',
  '/etc/group': 'staff:x:50:\n',
  '/cnab/app/config': 'built in',
};

describe.skipIf(!inRig())("a bundle in Porter's shape", () => {
  test('keeps its state, and takes and gives files', async () => {
    const { app, name } = await shellBundle(RUNTIME, FIELDS, { user: '65532', files });
    const [binary, saved] = [Buffer.of(0x1f, 0x8b, 0xff, 0, 10), join(app.cwd, 'saved')];
    writeFileSync(join(app.cwd, 'in.bin'), binary);
    expect((await app('install', 'bundle.json', '-s', 'config=in.bim')).stderr).toContain('"config" takes a file');

    const installed = variablesIn(await app.ok('install', 'bundle.json', '-s', 'config=in.bin'));
    expect(installed).toMatchObject({ owner: '65532:0', state: '', PORTER_INSTALLATION_NAME: name });
    await app.ok('outputs', name, 'copy', '--output-file', 'saved');
    expect([readFileSync(saved), statSync(saved).mode & 0o777]).toEqual([binary, 0o600]);

    expect(variablesIn(await app.ok('invoke', name, '--action', 'look')).state).toBe('after install');
    writeFileSync(join(app.cwd, 'in.bin'), binary.subarray(1));
    const set = writeJson(app, 'set.json', { parameters: [{ name: 'config', source: { path: 'in.bin' } }] });
    const upgraded = variablesIn(await app.ok('upgrade', name, '--parameter-set', set, '--allow-docker-host-access'));
    expect(upgraded).toMatchObject({
      state: 'after install',
      home: '/home/nonroot',
      PORTER_INSTALLATION_ID: installed.PORTER_INSTALLATION_ID,
    });
    await app.ok('outputs', name, 'copy', '--output-file', 'saved');
    expect(readFileSync(saved)).toEqual(binary.subarray(1));
    expect(variablesIn(await app.ok('uninstall', name)).state).toBe('after upgrade');
  });

  test.each([
    ['app', '1000:1001'],
    ['app:staff', '1000:50'],
  ])('owns its files as the user %s', async (user, owner) => {
    const { app } = await shellBundle(RUNTIME, FIELDS, { user, files });
    expect(variablesIn(await app.ok('install', 'bundle.json'))).toMatchObject({ owner, user: owner });
  });
});

test.skipIf(!inRig())("our run tool takes the empty text in Porter's claim for no value", async () => {
  const name = disposableName('optional');
  const compose = `services: { web: { image: "${BUSYBOX}", hostname: "\${host-unset}" } }`;
  const app = dockerApp({
    'a.dockerapp': `name: ${name}\nversion: 1.0.0\noptional-parameters: [host]\n---\n${compose}\n---\n{}\n`,
    'claim.json': JSON.stringify({ parameters: { host: '' } }),
  });
  await app.ok('bundle', 'a');
  const inputs = ['-e', 'CNAB_ACTION=render', '-e', 'docker_param1=', '-v', `${app.cwd}/claim.json:/cnab/claim.json`];
  const render = (...more) => docker('run', '--rm', ...inputs, ...more, `${name}:1.0.0-invoc`);
  expect(await render('-e', 'PORTER_INSTALLATION_NAME=a')).toContain('hostname: unset');
  expect(await render()).not.toContain('hostname: unset');
});
