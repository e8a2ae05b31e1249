import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { formatCompose } from '../../src/compose/format.ts';
import { parseRenderers } from '../../src/package/renderers.ts';
import { validatePackage } from '../../src/package/validate.ts';
import { packageWith, rendered } from './support.ts';

const service = (...lines) => `services:\n  web:\n${lines.map((line) => `    ${line}\n`).join('')}`;
const withText = (value) => service('image: nginx', 'environment:', `  TEXT: ${value}`);
const textIn = (project) => project.services.get('web').environment.get('TEXT');

const AWKWARD = ['a: b', 'a # b', 'a\nprivileged: true', '"a', "it's", '${y}', '$$', '[a]', '*a', ' a ', 'a\\n'];

test.each(['12.60', 'no', '010', '1e3', '12345678901234567890', '', ...AWKWARD])(
  '%j arrives as typed',
  async (value) => {
    const project = await rendered(await packageWith(withText('${text}'), 'text: x'), [`text=${value}`]);
    expect(textIn(project)).toBe(value);
    const reread = parse(formatCompose(project, 'yaml'), { version: '1.1' }).services.web;
    expect(reread).toEqual({ image: 'nginx', environment: { TEXT: value.split('$').join('$$') } });
  },
);

test('metadata and list items are variables', async () => {
  const app = await packageWith(withText('${app.name}-${app.version} ${a.1.b}'), 'a: [x, {b: 010}]\napp.name: other');
  expect(textIn(await rendered(app))).toBe('shop-1.10 010');
  expect(app.parameters.get('app.name')).toBe('shop');
});

test('an error names the place and what gave the value', async () => {
  const app = await packageWith(service('image: nginx', 'deploy:', '  replicas: ${replicas}'), 'replicas: 1');
  await expect(rendered(app, ['replicas=two'])).rejects.toThrow(/compose\.yml:5:17: .*"two" \(from --set replicas\)/);
});

test('an undeclared variable is an error that says to declare it', async () => {
  await expect(rendered(await packageWith(withText('${absent}')))).rejects.toThrow(/"absent".*declare/i);
});

test('validate wants the file of a config, but not of a secret', async () => {
  const compose = `${service('image: nginx')}configs: {a: {file: a.ini}}\nsecrets: {b: {file: b.txt}}\n`;
  const validate = async (files) => validatePackage(await packageWith(compose, '', files), { warn() {} });
  await expect(validate({})).rejects.toThrow('the file ./a.ini of the config "a" is not in the package');
  await expect(validate({ 'a.ini': '' })).resolves.toBeUndefined();
});

test('validate warns once of each key that Swarm ignores', async () => {
  const warnings = [];
  const app = await packageWith(service('image: nginx', 'privileged: true', 'cpuset: a'));
  await validatePackage(app, { warn: ({ message, place }) => warnings.push(`${place.line} ${message}`) });
  expect(warnings.sort()).toEqual([
    '4 services.web.privileged is ignored on Swarm',
    '5 services.web.cpuset is ignored on Swarm',
  ]);
});

describe('Compose files merged over the package', () => {
  const merged = async (base, ...texts) => {
    const overlays = texts.map((text) => ({ file: 'extra.yml', text }));
    return (await rendered(await packageWith(base, 'tag: 1.20'), [], { overlays })).services;
  };

  test('apply in order, with parameters', async () => {
    const base = service('image: a', 'ports: [80]');
    const web = (await merged(base, service('image: b', 'ports: [81]'), service('image: c:${tag}'))).get('web');
    expect([web.image, web.ports.map(({ target }) => target)]).toEqual(['c:1.20', [80, 81]]);
  });

  test('are named in errors', async () => {
    await expect(merged(service('image: a'), service('imgae: b'))).rejects.toMatchObject({
      problems: [{ place: { file: 'extra.yml', line: 3 } }],
    });
  });

  test.each([
    ['x-enabled: false', 'user: b', undefined],
    ['profiles: [dev]', 'user: b', undefined],
    ['user: b', 'x-enabled: false', undefined],
    ['user: b', 'profiles: [dev]', undefined],
    ['x-enabled: false', 'x-enabled: true', 'a'],
    ['profiles: [dev]', 'profiles: !reset []', 'a'],
  ])('decide together whether a service is on: %s, then %s', async (first, second, image) => {
    const services = await merged(service('image: a', first), service(second));
    expect([...services.values()].map((one) => one.image)).toEqual(image ? [image] : []);
  });
});

describe('a parameter with no value', () => {
  const compose = `include: [db.yml]
services:
  web:
    image: \${x}
    ports: ["80:80", "\${x}:81", {target: "\${x}"}]
    ulimits: {nofile: {soft: "\${x}", hard: 2}}
    deploy: {replicas: 3, resources: {limits: {memory: "\${x}"}}}
    secrets: [token]
    x-enabled: \${x}
secrets:
  token: {file: "\${x}"}
`;
  const files = { 'db.yml': 'services:\n  db: {image: "postgres:${tag}", deploy: {replicas: "${x}"}}\n' };

  test('must be given', async () => {
    await expect(rendered(await packageWith(withText('a'), 'x:'))).rejects.toThrow(
      '"x" has no default and must be given',
    );
  });

  test('can be left out, with what depends on it', async () => {
    const { services, secrets } = await rendered(await packageWith(compose, 'x:\ntag: 16', files), [], {
      allowMissing: true,
    });
    expect(services.get('db').image).toBe('postgres:16');
    expect(services.get('web')).toMatchObject({ ports: [{ published: 80 }], deploy: { replicas: 3 } });
    expect(services.get('web').image).toBeUndefined();
    expect([...secrets.keys()]).toEqual(['token']);
  });

  test('hides no other mistake', async () => {
    const app = await packageWith(`# note\n${service('image: ${x}', 'prots: []')}`, 'x:');
    await expect(rendered(app, [], { allowMissing: true })).rejects.toThrow(/^[^\n]*:5:5: [^\n]*"prots"[^\n]*$/);
  });
});

describe('renderers', () => {
  test('are named in order', () => {
    expect(parseRenderers('mustache, gotemplate')).toEqual(['mustache', 'gotemplate']);
    expect([undefined, '', 'none'].flatMap(parseRenderers)).toEqual([]);
    expect(() => parseRenderers('moustache')).toThrow('Did you mean "mustache"?');
  });

  test.each([
    ['gotemplate', '{{ .app.name }}{{ if .off }}!{{ end }}{{ range .a.list }}-{{ . }}{{ end }} ${a.list.0}'],
    ['mustache', '{{app.name}}{{#off}}!{{/off}}{{#a.list}}-{{.}}{{/a.list}} ${a.list.0}'],
  ])('%s sees nested values, and runs before substitution', async (renderer, template) => {
    const app = await packageWith(withText(template), 'off: false\na.list: [010, 1.50]');
    expect(textIn(await rendered(app, [], { renderers: [renderer] }))).toBe('shop-010-1.50 010');
  });

  const pasted = async (template, value) =>
    textIn(
      await rendered(await packageWith(withText(template), 'text: x'), [`text=${value}`], {
        renderers: ['gotemplate'],
      }),
    );

  test.each(AWKWARD)('pass %j on when it is quoted', async (value) => {
    expect(await pasted('{{ .text | quote }}', value)).toBe(value);
  });

  test.each(['a, b', "it's", '${y}', 'http://a/#b'])('pass %j on bare, where it is harmless', async (value) => {
    expect(await pasted('{{ .text }}', value)).toBe(value);
  });

  test.each(['a\n    privileged: true', 'a # b', 'a: b', '[a]', '"a"'])('refuse to paste %j', async (value) => {
    await expect(pasted('{{ .text }}', value)).rejects.toThrow('the value of "text" would be read as YAML syntax');
  });
});
