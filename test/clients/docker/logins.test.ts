import { chmodSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { readLogin } from '../../../src/clients/docker/logins.ts';
import { loginServerOf } from '../../../src/compose/images/registry-auth.ts';
import { scratch } from '../../support/files.ts';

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

test('DOCKER_AUTH_CONFIG wins for the servers that it names exactly', async () => {
  const auth = btoa('ci:job:token');
  const servers = ['registry.test', 'https://index.docker.io/v1/', 'https://other.test'];
  vi.stubEnv(
    'DOCKER_AUTH_CONFIG',
    JSON.stringify({ auths: Object.fromEntries(servers.map((server) => [server, { auth }])) }),
  );
  const folder = configured({
    credHelpers: { 'registry.test': 'lost' },
    auths: { 'other.test': { auth: btoa('ops:word') } },
  });
  expect(await readLogin(folder, 'registry.test')).toEqual({
    username: 'ci',
    password: 'job:token',
    serveraddress: 'registry.test',
  });
  expect(await readLogin(folder, loginServerOf('nginx'))).toMatchObject({ username: 'ci' });
  expect(await readLogin(folder, 'other.test')).toMatchObject({ username: 'ops' });
});

test.each([
  ['{"auths": hunter2}', 'it is not valid JSON'],
  ['{} {}', 'it is not valid JSON'],
  [`{"auths": {"registry.test": {"auth": "${btoa('ci:hunter2')}"}}, "credsStore": "own"}`, 'it has another form'],
  ['{"auths": {"registry.test": {"username": "ci", "password": "hunter2"}}}', 'it has another form'],
  ['{"auths": {"registry.test": {"auth": "ci:hunter2"}}}', 'an "auth" value is malformed'],
])('DOCKER_AUTH_CONFIG=%s is passed over with one warning', async (value, reason) => {
  vi.stubEnv('DOCKER_AUTH_CONFIG', value);
  const [folder, warn] = [configured({ auths: { 'registry.test': { auth: btoa('ops:word') } } }), vi.fn()];
  expect(await readLogin(folder, 'registry.test', warn)).toMatchObject({ username: 'ops' });
  await readLogin(folder, 'other.test', warn);
  expect(warn.mock.calls.map(([{ message }]) => message)).toEqual([`DOCKER_AUTH_CONFIG is ignored, since ${reason}`]);
});

test('a damaged config file is named, and its text is not quoted', async () => {
  const folder = scratch({ 'config.json': '{"auths": hunter2}' });
  const error = await readLogin(folder, 'registry.test').catch((thrown) => thrown);
  expect(error.message).toContain('config.json: this is not valid JSON');
  expect(error.message).not.toContain('hunter2');
});
