import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parseYaml } from '../../../src/base/yaml/parse.ts';
import { readDefaults } from '../../../src/package/parameters/defaults.ts';
import { resolveOverrides } from '../../../src/package/parameters/overrides.ts';
import { scratch } from '../../support/files.ts';

const defaults = (text) => readDefaults(parseYaml({ file: 'parameters.yml', text }));
const known = defaults('web: {port: 80}\nweb.text: hi\nimage:\nhosts: [a, b]\nusers: [{name: dev, role: admin}]');

function resolve(sets, texts = []) {
  const folder = scratch({ ...texts });
  const files = texts.map((_, index) => join(folder, String(index)));
  const warnings = [];
  const overrides = resolveOverrides(known, { files, sets }, (warning) => warnings.push(warning));
  return { values: Object.fromEntries([...overrides].map(([name, { value }]) => [name, value])), overrides, warnings };
}

test('nested and dotted spellings are one parameter', () => {
  expect([...known.keys()]).toEqual(['hosts', 'image', 'users', 'web.port', 'web.text']);
  expect(known.get('image')).toBeNull();
  expect(() => defaults('a: {b: 1}\na.b: 2')).toThrow('parameters.yml:2:1: the parameter "a.b" is set twice');
  expect(() => defaults('a: 1\na.b: 2')).toThrow('"a.b" lies inside "a"');
});

test('later files win, and --set wins over all', () => {
  const { values, overrides } = resolve(['image=c'], ['web.port: 1\nimage: a', 'web: {port: 2}\nimage: b']);
  expect(values).toEqual({ 'web.port': '2', image: 'c' });
  expect(overrides.get('image').origin).toBe('--set image');
});

test.each(['12.60', 'no', '010', '1e3', '', ' a ', 'a=b', 'a: b # c', '[x]', '${y}', 'a\nb', '"q"', 'null'])(
  '--set keeps %j as typed',
  (value) => expect(resolve([`web.text=${value}`]).values).toEqual({ 'web.text': value }),
);

test.each([
  [['hosts.1=x'], { hosts: ['a', 'x'] }],
  [['hosts.2=x'], { hosts: ['a', 'b', 'x'] }],
  [['hosts=[010, "y, z"]', 'hosts.2=no'], { hosts: ['010', 'y, z', 'no'] }],
  [['hosts=[]'], { hosts: [] }],
  [['users.0.name=ops'], { users: [{ name: 'ops', role: 'admin' }] }],
])('sets a list with %j', (sets, values) => expect(resolve(sets).values).toEqual(values));

test.each([
  ['web.prot=1', 'no parameter "web.prot". Did you mean "web.port"?'],
  ['web=1', 'It is a group'],
  ['constructor=1', 'no parameter "constructor"'],
  ['web.port', '--set takes NAME=VALUE'],
  ['hosts=a', '"hosts" takes a list'],
  ['hosts.3=a', '"hosts" is a list of 2'],
  ['hosts.length=1', '"hosts" is a list of 2'],
  ['web.port.a=1', '"web.port" takes text'],
])('refuses --set %s', (set, message) => expect(() => resolve([set])).toThrow(message));

test('a file may hold keys for other applications, and blanks', () => {
  const { values, warnings } = resolve([], ['other: 1\nimage:\nweb.text:\nweb.port: 8']);
  expect(values).toEqual({ 'web.port': '8' });
  expect(warnings.map(({ message }) => message).sort()).toEqual([
    '"web.text" has no value, so it is ignored',
    'the application has no parameter "other", so it is ignored',
  ]);
});

test('__proto__ is a name like any other', () => {
  const [user] = resolve(['users.0.__proto__.admin=yes']).values.users;
  expect(Object.keys(user)).toContain('__proto__');
  expect({}.admin).toBeUndefined();
});
