import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { ROOT } from '../../../scripts/project.ts';
import { openTemplates } from '../../../src/actions/template/templates.ts';
import { formatProblem } from '../../../src/base/errors.ts';
import { scratch } from '../../support/files.ts';

const FRAGMENT = 'services:\n  {{ .Name }}:\n    image: web\n';
const FROM = 'FROM localhost/stowage/interpolator\nCOPY assets .\n';
const library = (parameters = '[]', rest = '') =>
  `services:\n- name: web\n  spec:\n    source: {folder: .}\n    parameters: ${parameters}\n${rest}`;
const application = (services) => `templates:\n- name: shop\n  spec:\n    services: ${services}\n`;

function author(files) {
  const cwd = scratch({ 'library.yaml': library(), 'assets/docker-compose.yaml': FRAGMENT, ...files });
  const warnings = [];
  const templates = openTemplates({
    cwd,
    config: scratch(),
    env: { DOCKER_HOST: `unix://${cwd}/no-engine` },
    reporter: { warn: (problem) => warnings.push(formatProblem(problem)) },
  });
  const errors = (path) =>
    templates.lint(path).then(
      () => [],
      (error) => error.problems.map(formatProblem),
    );
  const scaffold = async (...words) => {
    await templates.config.add('mine', '.');
    return templates.scaffold(words, { path: scratch() });
  };
  return { templates, warnings, errors, scaffold };
}

const startingWith = (starts) => starts.map((start) => expect.stringMatching(`^${RegExp.escape(start)}`));

test('what init starts passes, and so does the built-in library', async () => {
  const { templates, warnings } = author();
  await templates.init('mine');
  expect((await templates.lint('mine')).templates).toMatchObject([{ name: 'mine' }]);
  expect((await templates.lint(join(ROOT, 'images/templates'))).templates).toHaveLength(16);
  expect((await templates.lint(join(ROOT, 'images/templates/redis'))).templates).toHaveLength(1);
  expect(warnings).toEqual([]);
});

test.each([
  [library('[{name: a, default: b}]'), ['5:28: the unknown key "default" is ignored']],
  [library('[]', 'template: []'), ['6:1: the unknown key "template" is ignored. Did you mean "templates"?']],
  [library().replace('source', 'sorce'), ['4:5: the unknown key "sorce"', '4:5: source has no image']],
  [library('{a: b}'), ['5:17: parameters must be a list']],
  [library('[{name: a, type: hostPort, defaultValue: http}]'), ['5:58: the default of "a" must be a port']],
  [library('[{name: a, type: enum, values: [x], defaultValue: y}]'), ['5:67: the default of "a" must be one of "x"']],
  [library('[{name: a, values: [x]}]'), ['5:36: values is ignored without "type: enum"']],
  [library().replace('folder: .', 'folder: ., image: a'), ['4:32: source.image is ignored']],
  [library().replace('folder: .', 'folder: gone'), ['4:22: there is no template folder']],
  [library('[]', '- {name: WEB, spec: {source: {image: a}}}'), ['6:3: this template is ignored']],
  [library('[]', application('[{serviceId: wep}, {serviceId: redis}]')), ['9:28: there is no service template named']],
  [library('[]', application('[{serviceId: web, parameters: {a: b}}]')), ['9:49: the service template "web" has no']],
  [library('[]', application('[{serviceId: redis, parameters: {version: 1}}]')), ['9:57: redis.version must be one']],
])('finds the mistake in library %#', async (text, expected) => {
  const { errors } = author({ 'library.yaml': text, 'assets/all': '{{ toJson .Parameters }}' });
  expect(await errors()).toEqual(startingWith(expected.map((each) => `library.yaml:${each}`)));
});

describe.each([
  [
    'go',
    [
      '{{ if false }}{{ .Parameters.P }}{{ end }}',
      '{{ .Parameters.P | default "x" }}',
      '{{ index .Parameters "P" }}',
      '{{ with .Parameters }}{{ .P }}{{ end }}',
      '{{ $all := .Parameters }}{{ $all.P }}',
      '{{ range .Services }}{{ $.Parameters.P }}{{ end }}',
      '{{ define "part" }}{{ .P }}{{ end }}{{ template "part" .Parameters }}',
    ],
    '{{ range .Services }}{{ with index .Parameters "P" }}{{ . }}{{ end }}{{ end }}',
  ],
  [
    'handlebars',
    [
      '{{#if Parameters.P}}a{{/if}}',
      '{{lookup parameters "P"}}',
      '{{#with parameters}}{{name}}{{P}}{{/with}}',
      '{{#with parameters as |all|}}{{all.P}}{{/with}}',
      '{{#each services}}{{../parameters.P}}{{/each}}',
      '{{#each services}}{{@root.parameters.P}}{{/each}}',
    ],
    '{{#each services}}{{#if parameters.P}}a{{/if}}{{/each}}',
  ],
])('with the %s engine', (engine, uses, useOfPeer) => {
  const errorsOf = (files) =>
    author({
      'library.yaml': library('[{name: port}]'),
      Dockerfile: `${FROM}CMD ["-engine", "${engine}", "-skip-template", "*.raw"]`,
      'assets/docker-compose.yaml': 'services: {web: {image: web}}',
      ...files,
    }).errors();
  const using = (text, name) => text.replace(/\bP\b/, name);

  test.each(uses)('%s is a use', async (use) => {
    expect(await errorsOf({ 'assets/a': using(use, 'port') })).toEqual([]);
    expect(await errorsOf({ 'assets/a': `\n${using(use, 'prot')}`, 'assets/b.raw': using(use, 'port') })).toEqual([
      expect.stringMatching(/^assets\/a:2:\d+: the parameter "prot" is used but not declared. Did you mean "port"/),
      expect.stringMatching(/^library.yaml:5:18: the parameter "port" is declared but not used/),
    ]);
  });

  test('so is a name, and what another service reads', async () => {
    const name = engine === 'go' ? '{{.Parameters.P}}' : '{{parameters.P}}';
    expect(await errorsOf({ [`assets/${using(name, 'port')}/a`]: '' })).toEqual([]);
    expect(await errorsOf({ 'assets/a': using(useOfPeer, 'port'), 'assets/b': using(useOfPeer, 'other') })).toEqual([]);
  });

  test('each file that cannot be parsed is an error', async () => {
    expect(await errorsOf({ 'assets/a': '\n{{ a', 'assets/b': '{{ b' })).toEqual(
      startingWith(['assets/a:2:', 'assets/b:1:']),
    );
  });
});

test.each([
  ['    portz: []', 'portz'],
  ['    ports: ["{{ .Name }}:80"]', 'ports'],
  ['    depends_on: [db]', 'db'],
  ['    image: again', 'image'],
])('invalid Compose is traced to its line in the template: %s', async (line, word) => {
  const fragment = `{{- /* One\ntwo */ -}}\n{{ if false }}\n\n{{ end -}}\n${FRAGMENT}${line}\n`;
  const { errors } = author({ 'assets/docker-compose.yaml': fragment });
  expect(await errors()).toEqual([expect.stringMatching(`^assets/docker-compose.yaml:9: .*${word}`)]);
});

test("a variable with no default is the user's to give, and hides no other mistake", async () => {
  const fragment = `${FRAGMENT}    ports: ["\${PORT:?}:80"]\n    volumes: [$DATA:/data]\n`;
  expect(await author({ 'assets/docker-compose.yaml': fragment }).errors()).toEqual([]);
  const { errors } = author({ 'assets/docker-compose.yaml': `${fragment}    secrets: [key]\n` });
  expect(await errors()).toEqual(startingWith(['assets/docker-compose.yaml:6: ']));
});

test('a service may need the others of its application, and an image that is out of reach is a warning', async () => {
  const { errors, warnings } = author({
    'library.yaml': library(
      '[]',
      `- {name: far, spec: {source: {image: "127.0.0.1:5000/far"}}}\n${application('[{serviceId: web}, {serviceId: redis}]')}`,
    ),
    'assets/docker-compose.yaml': `${FRAGMENT}    depends_on: [redis]\n`,
  });
  expect(await errors('library.yaml')).toEqual([]);
  expect(warnings).toEqual(
    startingWith(['assets/docker-compose.yaml:4: with "web" alone', 'library.yaml:6:3: "far" was not rendered']),
  );
});

describe('scaffold', () => {
  test('warns of what is ignored, in the templates that it uses', async () => {
    const other = '- {name: other, spec: {titel: a, source: {image: a}}}\n';
    const { scaffold, warnings } = author({
      'library.yaml': library(
        '[]',
        `    icon: a\n    titel: a\n${other}${application('[{serviceId: web, parameters: {a: b}}]')}`,
      ),
      'assets/a': '{{ .Parameters.c }}',
    });
    await scaffold('shop');
    expect(warnings).toEqual(
      [/:12:49: .* has no parameter "a"/, /:7:5: the unknown key "titel"/, /a:1:4: ".Parameters.c" is not set/].map(
        (pattern) => expect.stringMatching(pattern),
      ),
    );
  });

  test.each([
    [{}, /create \S+Dockerfile with three lines: FROM .* CMD \["-skip-template", "App.jsx"\]/],
    [{ Dockerfile: `${FROM}CMD ["-strict"]` }, /end \S+Dockerfile with CMD \["-strict", "-skip-template", "App.jsx"\]/],
  ])("advises the Dockerfile's CMD, as it has no flag to skip a file", async (files, advice) => {
    const { scaffold } = author({ ...files, 'assets/App.jsx': '<p style={{ color: "red" }} />' });
    await expect(scaffold('web')).rejects.toThrow(advice);
  });
});
