import { join } from 'node:path';
import { expect, test } from 'vitest';
import { rollback } from '../../src/actions/app/rollback.ts';
import { status } from '../../src/actions/app/status.ts';
import { uninstall } from '../../src/actions/app/uninstall.ts';
import { upgrade } from '../../src/actions/app/upgrade.ts';
import { idleAccessFlags, idleFetchFlags, idleRolloutFlags } from '../../src/actions/inputs/idle-flags.ts';
import { sampleBundle } from '../support/bundle.ts';
import { scratch } from '../support/files.ts';
import { fakeMachine, NAME, whenBad } from './fakes.ts';

const fileWith = (data) => join(scratch({ file: JSON.stringify(data) }), 'file');
const setOf = (kind, name, source) => [fileWith({ [kind]: [{ name, source }] })];
const token = (source) => ({ credentialSets: setOf('credentials', 'token', source) });
const containing = (parts) => parts.map((part) => expect.stringContaining(part));

test.each([
  [() => ({ credentialSets: setOf('credentials', 'tokne', { value: 'MARKER' }) }), ['Did you mean "token"?']],
  [() => ({ credentials: ['token='] }), ['the credential "token" is empty']],
  [() => ({ credentials: ['token=MARKER'] }), []],
  [() => token({ command: 'echo a', value: 'MARKER' }), ['comes from its "command", so "value" is ignored']],
  [() => token({ evn: 'A', value: 'MARKER' }), ['Did you mean "env"?']],
  [() => token({ MARKER: null, value: 'a' }), ['this unknown key is ignored']],
  [() => token({ env: 'UNSET_HERE', value: 'MARKER' }), []],
  [() => token({ command: '', path: '', env: '', value: 'MARKER' }), []],
  [() => ({ set: [], parameterSets: setOf('parameters', 'tag', { command: 'printf a', env: 'B' }) }), ['"env" is']],
  [() => ({ withRegistryAuth: true }), ['--with-registry-auth is ignored, as you have no login']],
  [() => ({ insecureRegistries: ['far:5000'] }), ['--insecure-registries is ignored, as the application is a file']],
])('install %#', async (options, expected) => {
  const machine = fakeMachine();
  await machine.install('good', options());
  expect(machine.warnings).toEqual(containing(expected));
  expect(machine.warnings.join()).not.toContain('MARKER');
});

test('--with-registry-auth with a login', async () => {
  const auths = { 'https://index.docker.io/v1/': { auth: btoa('user:password') } };
  const machine = fakeMachine({ files: { 'config.json': JSON.stringify({ auths }) } });
  await machine.install('good', { withRegistryAuth: true });
  expect(machine.warnings).toEqual([]);
});

test('an upgrade that is undone warns once', async () => {
  const machine = fakeMachine();
  await machine.install('good');
  machine.driver.answer = whenBad();
  const options = {
    atomic: true,
    withRegistryAuth: true,
    credentialSets: setOf('credentials', 'other', { value: 'a' }),
  };
  await expect(machine.upgrade('bad', options)).rejects.toThrow('was rolled back');
  expect(machine.warnings).toEqual(containing(['no credential "other"', '--with-registry-auth']));
});

test.each([
  [() => ({ credentials: ['token=a'] }), ['the action "uninstall" does not take the credential "token"']],
  [() => ({ set: ['io.stowage.timeout=1s'] }), ['the action "uninstall" does not take the parameter']],
  [() => ({ withRegistryAuth: true }), ['--with-registry-auth is ignored, as you have no login']],
  [() => ({ ...token({ value: 'a' }), set: ['tag=other'] }), []],
])('uninstall %#', async (options, expected) => {
  const machine = fakeMachine();
  await machine.install('good');
  await uninstall(machine.host, NAME, options());
  expect(machine.warnings).toEqual(containing(expected));
});

test.each([rollback, status, upgrade])('%o says that it has no login to pass on', async (verb) => {
  const machine = fakeMachine();
  await machine.install('good');
  await machine.upgrade('better');
  await verb(machine.host, NAME, { withRegistryAuth: true });
  expect(machine.warnings).toEqual(containing(['--with-registry-auth is ignored, as you have no login']));
});

test('an upgrade that keeps its application fetches nothing', async () => {
  const machine = fakeMachine();
  await machine.install('good');
  await upgrade(machine.host, NAME, { insecureRegistries: ['far:5000'] });
  expect(machine.warnings).toEqual(
    containing(['--insecure-registries is ignored, as the installed application stays']),
  );
});

test('a relocation of an image that the bundle lacks', async () => {
  const machine = fakeMachine();
  await machine.install('good');
  const [id] = await machine.host.claims.listClaims(NAME);
  const { bundle } = await machine.host.claims.readClaim(NAME, id);
  const images = [...bundle.invocationImages, ...Object.values(bundle.images)].map(({ image }) => [image, image]);
  await machine.upgrade('good', { relocationMapping: fileWith({ ...Object.fromEntries(images), 'db:1': 'far/db:1' }) });
  expect(machine.warnings).toEqual(containing(['the bundle has no image db:1']));
});

const LOGINS = 'com.docker.app.registry-creds';

test.each([
  [{ rollout: { dryRun: true, timeout: '1m' } }, ['--timeout']],
  [{ rollout: { dryRun: true, wait: true } }, []],
  [{ rollout: { timeout: '1m' } }, []],
  [{ access: { withRegistryAuth: true }, declared: {} }, ['takes no registry logins']],
  [{ access: { withRegistryAuth: true }, given: [[LOGINS, Buffer.from('{}')]] }, ['is given']],
  [{ access: { withRegistryAuth: true, allowDockerHostAccess: true } }, []],
  [{ access: { driver: 'local', allowDockerHostAccess: true } }, ['--allow-docker-host-access']],
])('the flags %j', ({ rollout = {}, access = {}, given = [], declared = { [LOGINS]: { path: '/l' } } }, expected) => {
  const action = { claim: { bundle: sampleBundle({ credentials: declared }) }, access, credentials: new Map(given) };
  const warnings = [...idleRolloutFlags(rollout), ...idleAccessFlags(action, { registry: { username: 'me' } })];
  expect(warnings.map(({ message }) => message)).toEqual(containing(expected));
});

test('--pull with a file', () => {
  expect([{ pull: true }, {}].map((options) => idleFetchFlags(options).length)).toEqual([1, 0]);
});
