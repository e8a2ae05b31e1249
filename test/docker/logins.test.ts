import { chmodSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { readLogin } from '../../src/docker/logins.ts';
import { loginServerOf } from '../../src/docker/registry-auth.ts';
import { scratch } from '../support/files.ts';

afterEach(() => vi.unstubAllEnvs());

const configured = (config, files = {}) => scratch({ 'config.json': JSON.stringify(config), ...files });

test('a login is found under its host or its URL', async () => {
  const auth = Buffer.from('ops:pass:word').toString('base64');
  const folder = configured({
    auths: { 'https://registry.test/v1/': { auth }, 'https://index.docker.io/v1/': { auth } },
  });
  const login = { username: 'ops', password: 'pass:word' };
  expect(await readLogin(folder, loginServerOf('registry.test/web'))).toEqual({
    ...login,
    serveraddress: 'registry.test',
  });
  expect(await readLogin(folder, loginServerOf('nginx'))).toMatchObject(login);
  expect(await readLogin(folder, 'other.test')).toBeUndefined();
});

test.each(['ops:hunter2', btoa('hunter2'), '%%%'])('the malformed auth value %s is named, not quoted', async (auth) => {
  const folder = configured({ auths: { 'registry.test': { auth }, 'empty.test': { auth: '' } } });
  const { message } = await readLogin(folder, 'registry.test').catch((thrown) => thrown);
  expect(message).toContain('config.json: the "auth" value for registry.test is not USER:PASSWORD in base64');
  expect(message).not.toContain(auth);
  expect(await readLogin(folder, 'empty.test')).toBeUndefined();
});

test('a credential helper is asked, and may have nothing', async () => {
  const script = `#!/bin/sh
[ "$(cat)" = registry.test ] || { echo 'credentials not found in native keychain'; exit 1; }
echo '{"Username": "<token>", "Secret": "refresh"}'`;
  const folder = configured(
    { credsStore: 'own', credHelpers: { 'lost.test': 'lost' } },
    { 'docker-credential-own': script },
  );
  chmodSync(join(folder, 'docker-credential-own'), 0o755);
  vi.stubEnv('PATH', folder + delimiter + process.env.PATH);
  expect(await readLogin(folder, 'registry.test')).toEqual({
    identitytoken: 'refresh',
    serveraddress: 'registry.test',
  });
  expect(await readLogin(folder, 'other.test')).toBeUndefined();
  await expect(readLogin(folder, 'lost.test')).rejects.toThrow('docker-credential-lost: it is not on the PATH');
});

test('a damaged config file is named, and its text is not quoted', async () => {
  const folder = scratch({ 'config.json': '{"auths": hunter2}' });
  const error = await readLogin(folder, 'registry.test').catch((thrown) => thrown);
  expect(error.message).toContain('config.json: this is not valid JSON');
  expect(error.message).not.toContain('hunter2');
});
