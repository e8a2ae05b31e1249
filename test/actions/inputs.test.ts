import { join } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { readEnvironment } from '../../src/actions/environment.ts';
import { givenCredentials } from '../../src/actions/inputs/credentials.ts';
import { chooseValues } from '../../src/actions/inputs/values.ts';
import { sha256 } from '../../src/base/digest.ts';
import { sampleBundle, withParameters } from '../support/bundle.ts';
import { scratch } from '../support/files.ts';

afterEach(() => vi.unstubAllEnvs());

const bundle = sampleBundle({
  credentials: { a: { env: 'A' }, b: { env: 'B', applyTo: ['install'] }, 'com.docker.app.context': { path: '/c' } },
  ...withParameters({ a: {}, b: {}, c: {}, list: { schema: { type: 'array', default: [] } } }),
});
const setText = (sources, key = 'credentials') =>
  JSON.stringify({ name: 'x', [key]: Object.entries(sources).map(([name, source]) => ({ name, source })) });
const fileWith = (text) => join(scratch({ file: text }), 'file');
const setOf = (sources, key) => fileWith(setText(sources, key));
const FAILS = { command: 'false' };

async function given(options, scope) {
  const credentials = await givenCredentials(bundle, options, { host: readEnvironment(), ...scope });
  return Object.fromEntries([...credentials].map(([k, v]) => [k, String(v)]));
}

test.each([
  [{ value: '' }, ''],
  [{ env: 'GIVEN', value: 'no' }, 'from env'],
  [{ env: 'UNSET_HERE', value: 'fallback' }, 'fallback'],
  [{ path: '${FOLDER}/$NAME', env: 'GIVEN' }, 'from file\n'],
  [{ command: 'echo $GIVEN; "x"', path: 'no' }, '$GIVEN; "x"\n'],
  [{ command: '', path: '', env: '', value: 'only' }, 'only'],
])('the source %j', async (source, value) => {
  vi.stubEnv('GIVEN', 'from env')
    .stubEnv('NAME', 'f')
    .stubEnv('FOLDER', scratch({ f: 'from file\n' }));
  expect(await given({ credentialSets: [setOf({ a: source })] })).toEqual({ a: value });
});

test('flags win, and what is replaced, unknown or not needed is not read', async () => {
  const credentialSets = [setOf({ a: FAILS, b: FAILS }), setOf({ other: FAILS, 'docker.context': { value: 'c' } })];
  expect(await given({ credentialSets, credentials: ['a=x=y'] }, { action: 'uninstall' })).toEqual({
    a: 'x=y',
    'com.docker.app.context': 'c',
  });
});

test("a name finds the target's set before the shared one", async () => {
  const configFolder = scratch({
    [`app/credentials/${sha256('far')}/mine.yaml`]: setText({ a: { value: 'far' } }),
    'app/credentials/mine.yml': 'schemaType: CredentialSet\ncredentials:\n- name: a\n  source:\n    value: 010\n',
  });
  const on = (name) =>
    given({ credentialSets: ['mine'] }, { host: { ...readEnvironment(), configFolder, target: { name } } });
  expect([await on('far'), await on('near')]).toEqual([{ a: 'far' }, { a: '010' }]);
});

test.each([
  [() => ({ credentials: ['MARKER'] }), 'takes NAME=VALUE'],
  [() => ({ credentials: ['MARKER=='] }), 'takes NAME=VALUE'],
  [() => ({ credentials: ['z=MARKER'] }), 'no credential "z"'],
  [() => ({ credentials: ['a=MARKER'], credentialFiles: ['a=f'] }), 'given twice'],
  [() => ({ credentialSets: ['a=MARKER'] }), 'no credential set'],
  [() => ({ credentialSets: [1, 2].map(() => setOf({ a: { value: 'MARKER' } })) }), 'given twice'],
  [() => ({ credentialSets: [setOf({ a: 'MARKER' })] }), 'must be a mapping'],
  [() => ({ credentialSets: [setOf({ a: { value: ['MARKER'] } })] }), 'must be text'],
  [() => ({ credentialSets: [setOf({ a: { secret: 'MARKER' } })] }), 'has none of'],
  [() => ({ credentialSets: [setOf({ a: { env: 'UNSET_HERE' } })] }), 'UNSET_HERE is not set'],
  [() => ({ credentialSets: [setOf({ a: { path: '/no/such' } })] }), 'cannot read /no/such'],
  [() => ({ credentialSets: [setOf({ a: { command: 'cat /MARKER' } })] }), 'cat exited with status 1'],
  [() => ({ credentialSets: [setOf({ a: { command: 'TOKEN=MARKER get' } })] }), 'not installed'],
  [() => ({ credentialSets: [setOf({}, 'parameters')] }), 'must have a list "credentials"'],
  [() => ({ credentialSets: [fileWith('credentials: *MARKER')] }), 'not valid YAML'],
])('refusal %# quotes no value', async (options, message) => {
  const error = await given(options()).catch((thrown) => thrown);
  expect(error.message).toContain(message);
  expect(error.message).not.toContain('MARKER');
});

test('parameter sets lie between earlier values and files', async () => {
  const warn = vi.fn();
  const sources = { a: { value: 'set' }, b: FAILS, c: FAILS, other: FAILS, list: { value: '[x, y]' } };
  const options = {
    parameterSets: [setOf(sources, 'parameters')],
    parameterFiles: [fileWith('b: file')],
    set: ['c=flag', 'list.1=z'],
  };
  const chosen = await chooseValues(bundle, new Map([['a', { value: 'earlier' }]]), options, warn, {
    host: readEnvironment(),
  });
  const values = Object.fromEntries([...chosen].map(([name, { value }]) => [name, value]));
  expect(values).toEqual({ a: 'set', b: 'file', c: 'flag', list: ['x', 'z'] });
  expect(warn.mock.calls).toMatchObject([[{ message: expect.stringContaining('"other"') }]]);
});
