import * as fs from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { interpolate } from '../../../src/templating/interpolate/interpolate.ts';
import { scratch } from '../../support/files.ts';

const context = { name: 'web', parameters: { port: '80', accent: 'é', path: 'com/example' } };
const latin1 = (text) => Buffer.from(text, 'latin1');

/** Every path in a folder: a file gives its bytes, a link its target, and a folder null. */
function snapshot(folder, prefix = '') {
  const entries = fs.readdirSync(join(folder, prefix), { withFileTypes: true }).map((entry) => {
    const path = join(prefix, entry.name);
    if (entry.isDirectory()) return { [path]: null, ...snapshot(folder, path) };
    const full = join(folder, path);
    return { [path]: entry.isFile() ? fs.readFileSync(full, 'latin1') : `-> ${fs.readlinkSync(full)}` };
  });
  return Object.assign({}, ...entries);
}

function project(files) {
  const root = scratch(files);
  const at = (path) => join(root, path);
  const run = ({ source = 'in', destination = 'out', ...job } = {}) =>
    interpolate({ context, source: at(source), destination: at(destination), ...job });
  const refuses = async (message, job) => {
    const before = snapshot(root);
    await expect(run(job)).rejects.toThrow(message);
    expect(snapshot(root)).toEqual(before);
  };
  return { at, run, refuses, tree: (path = 'out') => snapshot(at(path)) };
}

describe.each([
  ['go', '{{.Parameters.accent}}'],
  ['handlebars', '{{Parameters.accent}}'],
])('with the %s engine', (engine, action) => {
  test('bytes survive', async () => {
    const texts = { '.mark': `\xef\xbb\xbf${action}\r\n\r`, latin: `\xe9\xff${action}`, empty: '' };
    const binary = `\0\x89${action}{{`;
    const files = Object.entries({ ...texts, binary }).map(([name, text]) => [`in/${name}`, latin1(text)]);
    const { run, tree } = project(Object.fromEntries(files));
    await run({ engine });
    expect(tree()).toEqual({ '.mark': '\xef\xbb\xbf\xc3\xa9\r\n\r', latin: '\xe9\xff\xc3\xa9', empty: '', binary });
  });

  test('a missing parameter warns, and fails when strict', async () => {
    const { run, refuses, at } = project({ 'in/a': `\n${action.replace('accent', 'nope')}` });
    await refuses(/in\/a:2:\d+: "\.?Parameters.nope" is not set/, { engine, strict: true });
    const warnings = [];
    await run({ engine, warn: (warning) => warnings.push(warning) });
    expect(warnings).toMatchObject([{ place: { file: at('in/a'), line: 2 } }]);
  });
});

test('Handlebars knows the JSON keys too', async () => {
  const { run, tree } = project({ 'in/{{name}}': '{{parameters.port}}' });
  await run({ engine: 'handlebars' });
  expect(tree()).toEqual({ web: '80' });
});

test('modes, links and empty folders survive', async () => {
  const { run, tree, at } = project({ 'in/run.sh': '{{.Name}}', 'in/key': 'k' });
  fs.mkdirSync(at('in/empty'));
  fs.symlinkSync('../nowhere', at('in/link'));
  const modes = { 'run.sh': 0o777, key: 0o400, empty: 0o550 };
  for (const [name, mode] of Object.entries(modes)) fs.chmodSync(at(`in/${name}`), mode);
  await run();
  await run();
  expect(tree()).toEqual({ 'run.sh': 'web', key: 'k', empty: null, link: '-> ../nowhere' });
  for (const [name, mode] of Object.entries(modes)) expect(fs.statSync(at(`out/${name}`)).mode & 0o777).toBe(mode);
});

test.runIf(process.platform === 'linux')('a name need not be UTF-8', async () => {
  const { run, at } = project({ 'in/a': '' });
  fs.writeFileSync(latin1(at('in/\xe9{{.Name}}')), '{{.Name}}');
  await run();
  expect(fs.readFileSync(latin1(at('out/\xe9web')), 'utf8')).toBe('web');
});

test('a template in UTF-16 is copied, with a warning', async () => {
  const bytes = Buffer.from('\ufeff{{.Name}}', 'utf16le');
  const { run, tree } = project({ 'in/a': bytes, 'in/b': Buffer.from('\ufeffplain', 'utf16le') });
  const warnings = [];
  await run({ warn: ({ message }) => warnings.push(message) });
  expect(tree().a).toBe(bytes.toString('latin1'));
  expect(warnings).toEqual(['UTF-16 text is copied, not rendered']);
});

test('an action is found across the edge of a chunk', async () => {
  const filler = 'a'.repeat(2 ** 20 - 1);
  const { run, tree } = project({ 'in/a': `${filler}{{.Name}}` });
  await run();
  expect(tree().a.slice(filler.length)).toBe('web');
});

describe('places', () => {
  test('a file goes to a file, into a folder, or onto itself', async () => {
    const { run, tree } = project({ a: '{{.Name}}', 'folder/b': 'b' });
    for (const destination of ['new/name', 'folder', 'slash/', 'a']) await run({ source: 'a', destination });
    expect(tree('.')).toMatchObject({
      a: 'web',
      'new/name': 'web',
      'folder/a': 'web',
      'folder/b': 'b',
      'slash/a': 'web',
    });
  });

  test('in place, rendered names replace their sources', async () => {
    const { run, tree } = project({
      'in/{{.Name}}/{{.Name}}.txt': '{{.Name}}',
      'in/{{.Name}}/b': 'b',
      'in/c': '{{1}}',
      'in/d': 'd',
    });
    await run({ destination: 'in' });
    expect(tree('in')).toEqual({ web: null, 'web/web.txt': 'web', 'web/b': 'b', c: '1', d: 'd' });
  });

  test('a destination within the source is not read', async () => {
    const { run, tree } = project({ 'in/a': 'a', 'in/out/old': '{{' });
    await run({ destination: 'in/out' });
    expect(tree('in/out')).toEqual({ a: 'a', old: '{{' });
  });

  test('a name can make folders', async () => {
    const { run, tree } = project({ 'in/{{.Parameters.path}}/App.java': 'a' });
    await run();
    expect(tree()).toEqual({ com: null, 'com/example': null, 'com/example/App.java': 'a' });
  });

  test.each(['out', 'in'])(
    'a name that renders empty is left out of %s, with all that is in it',
    async (destination) => {
      const { run, tree } = project({
        'in/{{if .Parameters.port}}kept{{end}}/{{if false}}a{{end}}': '{{',
        'in/{{if false}}gone{{end}}/{{nonsense}}': '',
        'in/{{if false}}a{{end}} {{if false}}b{{end}}': '',
      });
      await run({ destination });
      expect(tree(destination)).toEqual({ kept: null });
    },
  );

  test('a link in the destination is replaced, not written through', async () => {
    const { run, tree, at } = project({ 'in/a': 'new', 'out/b': 'b', other: 'old' });
    fs.symlinkSync('../other', at('out/a'));
    await run();
    expect(tree('.')).toMatchObject({ 'out/a': 'new', other: 'old' });
  });
});

describe('skipping', () => {
  test('globs match at any depth, and cover folders', async () => {
    const paths = ['a/.b/.c.html', 'a/vendor/x/y', 'top', 'a/top', '{{.Name}}.html', '[id]+(1).js'];
    const { run, tree } = project(Object.fromEntries(paths.map((path) => [`in/${path}`, '{{1}}'])));
    await run({ skip: ['*.html', 'vendor/', '/top', '[id]+(1).js'] });
    const kept = Object.entries(tree()).filter(([, text]) => text === '{{1}}');
    expect(kept.map(([path]) => path).sort()).toEqual([
      '[id]+(1).js',
      'a/.b/.c.html',
      'a/vendor/x/y',
      'top',
      'web.html',
    ]);
  });

  test('true leaves names alone too', async () => {
    const { run, tree } = project({ 'in/{{x': '{{y' });
    await run({ skip: true });
    expect(tree()).toEqual({ '{{x': '{{y' });
  });
});

describe('nothing is written', () => {
  test.each(['out', 'in', 'new/deep'])('to %s on a syntax error', async (destination) => {
    const { refuses } = project({ 'in/a': '{{.Name}}', 'in/z/ci.yml': '\nkey: ${{ secrets.KEY }}', 'out/a': 'old' });
    await refuses(/ci\.yml:2:10: function "secrets" is not defined.*\{\{`.*-skip-template "z\/ci\.yml"/, {
      destination,
    });
  });

  test('when the destination is in the way', async () => {
    const { refuses } = project({ 'in/a': 'new', 'in/b': 'new', 'in/z': 'new', 'out/a': 'old', 'out/z/keep': 'old' });
    await refuses('out/z: cannot write a file where there is a folder');
  });

  test.each([
    ['..', 'outside the destination'],
    ['a/../../b', 'outside the destination'],
    ['/a', 'outside the destination'],
    ['a//b', 'is empty'],
    ['a\0', 'NUL'],
    ['plain', 'clashes with'],
    ['link/a', 'clashes with'],
    ['a'.repeat(300), 'name too long'],
  ])('for the name %j', async (name, message) => {
    const { refuses, at } = project({ 'in/{{.Name}}': 'a', 'in/plain': 'b' });
    fs.symlinkSync('..', at('in/link'));
    await refuses(message, { context: { name } });
  });

  test('through a linked folder in the destination', async () => {
    const { refuses, at } = project({ 'in/sub/a': 'a', 'out/b': 'b', 'other/c': 'c' });
    fs.symlinkSync('../other', at('out/sub'));
    await refuses('cannot write a folder where there is a symbolic link');
  });

  test('without a source', () => project({}).refuses('in: cannot read it: no such file or directory'));
});
