import { describe, expect, test } from 'vitest';
import { formatProblem } from '../../src/base/errors.ts';
import { resolveOverrides } from '../../src/package/parameters/overrides.ts';
import { renderAndAudit } from '../../src/package/unused/audit.ts';
import { METADATA, packageWith } from './support.ts';

const web = (keys = '', rest = '') => `services:\n  web: {image: web, ${keys}}\n${rest}`;
/** Beside `web`, a service that is off. */
const inProfile = (keys, rest = '') => web('', `  debug: {image: debug, profiles: [debug], ${keys}}\n${rest}`);
const disabled = (keys, rest = '') => web('', `  debug: {image: debug, x-enabled: false, ${keys}}\n${rest}`);

async function warningsOf(compose, { parameters = '', files = {}, sets = [], ...settings } = {}) {
  const app = await packageWith(compose, parameters, files);
  const warnings = [];
  const warn = (warning) => warnings.push(formatProblem(warning).replace(`${app.path}/`, ''));
  const overrides = resolveOverrides(app.parameters, { files: [], sets }, warn);
  await renderAndAudit(app, { overrides, warn, ...settings });
  return warnings;
}

/** Each case is a title, a Compose file, what comes with it, and a part of each warning. */
const cases = (table) =>
  test.each(table)('%s', async (_title, compose, inputs, ...expected) => {
    expect(await warningsOf(compose, inputs)).toEqual(expected.map((part) => expect.stringContaining(part)));
  });

describe('parameters', () => {
  const a = { parameters: 'a: 1' };
  const go = { renderers: ['gotemplate'] };
  cases([
    ['never used', web(), { parameters: 'g:\n  a: 1' }, 'parameters.yml:2:3: the parameter "g.a" is never used'],
    ['never used, and set', web(), { ...a, sets: ['a=2'] }, 'is never used'],
    ['only in a comment', web('', '# ${a}'), a, 'is never used'],
    ['only in a mounted file', web('volumes: ["./f:/f"]'), { ...a, files: { f: '${a}' } }, 'is never used'],
    ['only in a key', web('labels: {"${a}": b}'), a, 'is never used'],
    ['in a default that is not needed', web('user: "${b:-${a}}"'), { parameters: 'a: 1\nb: 2' }],
    ['by a bare name', web('environment: [a]'), { ...a, sets: ['a=2'] }],
    ['by a config', web('configs: [c]', 'configs: {c: {environment: a}}'), { ...a, sets: ['a=2'] }],
    ['in an env file', web('env_file: e'), { ...a, sets: ['a=2'], files: { e: 'A=${a}' } }],
    ['in the env file of a service that is off', disabled('env_file: e'), { ...a, files: { e: 'A=${a}' } }],
    ['in a profile', inProfile('user: "${a}"'), a],
    ['in a disabled service', disabled('environment: [a]'), a],
    ['in an included file', 'include: [i.yml]', { ...a, files: { 'i.yml': disabled('user: "${a}"') } }],
    ['in an overlay', web(), { ...a, overlays: [{ file: 'o.yml', text: web('user: "${a}"') }] }],
    ['with no value yet', web('user: "${a-b}"'), { parameters: 'a-b:', allowMissing: true }],
    ['in a template', web('', '{{ if .on }}x-a: ${a}{{ end }}'), { parameters: 'a: 1\non: false', ...go }],
    ['not in a template', web('user: "{{ .b }}"'), { parameters: 'a: 1\nb: 2', sets: ['b=3'], ...go }, '"a" is never'],
    ['set for a profile that is off', inProfile('user: "${a}"'), { ...a, sets: ['a=2'] }, '"a" has no effect'],
    ['set for a profile that is on', inProfile('user: "${a}"'), { ...a, sets: ['a=2'], profiles: ['debug'] }],
    ['set for a disabled service', disabled('user: "${a}"'), { ...a, sets: ['a=2'] }, '"a" has no effect'],
    ['set to its default', inProfile('user: "${a}"'), { ...a, sets: ['a=1'] }],
    ['set because it must be', inProfile('user: "${a}"'), { parameters: 'a:', sets: ['a=1'] }],
    ['set to turn a service off', web('', '  b: {image: b, x-enabled: "${a}"}'), { ...a, sets: ['a=0'] }],
    ['an item', web('user: "${l.0}"'), { parameters: 'l: [a, b]', sets: ['l.0=x', 'l.1=y'] }, '"l.1" has no effect'],
    ['an item of a whole list', web('command: "${l}"'), { parameters: 'l: [a, b]', sets: ['l.1=y'] }],
    ['outranked', web('user: "${app.name}"'), { parameters: 'app.name: x' }, 'the default of "app.name" is ignored'],
  ]);
});

describe('metadata', () => {
  const also = (text) => ({ files: { 'metadata.yml': METADATA + text } });
  cases([
    ['misspelt', web(), also('sensitive_parameters: []'), 'Did you mean "sensitive-parameters"?'],
    ['of a maintainer', web(), also('maintainers: [{name: a, mail: b}]'), 'metadata.yml:3:25: the metadata has the'],
    ['unknown', web(), also('team: {name: blue}'), 'unknown key "team"'],
    ['used', web('user: "${app.team.name}"'), also('team: {name: blue}')],
    ['a note', web(), also('x-team: blue')],
    ['known', web(), also('namespace: a\ndescription: b\nparents: [{name: a, maintainers: [{name: a, email: b}]}]')],
  ]);
});

describe('the Compose file', () => {
  const ALL = 'networks: {n: {}}\nvolumes: {v: {}}\nconfigs: {c: {content: a}}\nsecrets: {s: {external: true}}';
  const USES = 'networks: [n], volumes: ["v:/v"], configs: [c], secrets: [s]';
  const chosen = { parameters: 'v: a' };
  cases([
    ['unused', web('', ALL), {}, 'yml:3:12: networks.n is not used', 'volumes.v', 'configs.c', 'secrets.s'],
    ['used', web(USES, ALL), {}],
    ['used in a profile', inProfile(USES, ALL), {}],
    ['used by a disabled service', disabled(USES, ALL), {}],
    ["a folder's volume", web('volumes: ["./data/db:/v"]', 'volumes: {folder-data: {}}'), {}],
    ["a folder's volume in a profile", inProfile('volumes: ["./data:/v"]', 'volumes: {folder-data: {}}'), {}],
    ["another folder's volume", web('volumes: ["./data:/v"]', 'volumes: {folder-db: {}}'), {}, 'volumes.folder-db'],
    ['the default network', web('', 'networks: {default: {}}'), {}],
    ['a secret of a build', web('build: {secrets: [s]}', 'secrets: {s: {external: true}}'), {}],
    ['a config for others', web('', 'configs: {c: {name: shared, content: a}}'), {}],
    ['chosen by a parameter', web('volumes: ["${v}:/v"]', 'volumes: {a: {}, b: {}}'), chosen],
    ['not chosen by a parameter', web('volumes: ["a:/${v}"]', 'volumes: {a: {}, b: {}}'), chosen, 'volumes.b'],
    ['a misspelt profile', inProfile(''), { profiles: ['debgu', 'debgu'] }, 'is ignored. Did you mean "debug"?'],
    ['every profile', web(), { profiles: ['*'] }],
    ['a disabled profile', disabled('profiles: [a]'), { profiles: ['a'] }, 'has no service that is enabled'],
    ['another name', web('', 'name: other'), {}, 'yml:3:1: name is ignored'],
    ['the same name', web('', 'name: shop\nversion: "3.8"'), {}],
    ["the shell's variable", web('environment: [HOME]'), {}, 'environment.HOME has no value, so it is not set'],
    ['a variable that is yet to be given', web('environment: [A]'), { parameters: 'A:', allowMissing: true }],
    ['a restart', web('depends_on: {db: {restart: true}}', '  db: {image: db}'), {}, 'db.restart is ignored'],
  ]);
});

describe('files', () => {
  const holding = (name, text = '') => ({ files: { [name]: text } });
  const LOOKALIKES = ['.env', 'compose.override.yaml', 'docker-compose.override.yml', 'compose.yml', 'settings.yml'];
  const overlay = web('user: a');
  cases([
    ...LOOKALIKES.map((name) => [name, web(), holding(name), `${name}: this file is not read`]),
    ['an env file', disabled('env_file: ./.env'), holding('.env')],
    ['a mounted file', web('volumes: ["./settings.yml:/s"]'), holding('settings.yml')],
    ['an included file', 'include: [compose.yml]', holding('compose.yml', web())],
    ['an overlay', web(), { ...holding('compose.override.yml', overlay), overlays: [{ file: 'o', text: overlay }] }],
    ['a file further down', web(), holding('docs/.env')],
  ]);
});

test('no value is quoted', async () => {
  const compose = web('', '  debug: {image: debug, profiles: ["${key}"], user: "${a}"}');
  const files = { 'metadata.yml': `${METADATA}sensitive-parameters: [key]\ntoken: MARKER` };
  const sets = ['a=MARKER', 'key=MARKER-OF-KEY'];
  const warnings = await warningsOf(compose, { parameters: 'a: 1\nb: MARKER\nkey:', files, sets, profiles: ['x'] });
  expect(warnings).toHaveLength(4);
  expect(warnings.join()).not.toContain('MARKER');
});
