import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { loadCompose } from '../../src/compose/load.ts';
import { textTakenForTemplates } from '../../src/compose/swarm-templates.ts';
import { translateManifests } from '../../src/compose/translate/kubernetes/manifests.ts';
import { translateStack } from '../../src/compose/translate/swarm/stack.ts';
import { expandTemplate } from '../../src/package/template.ts';
import { renderGoTemplate } from '../../src/templating/gotemplate/render.ts';
import { unescapeFromSwarm } from '../../src/templating/swarm/escape.ts';
import { load, readerOf, render, SEED, variablesFrom, web } from './support.ts';

const SLOT = '{{.Task.Slot}}';
const TASK = { Task: { Slot: '3' }, Node: { Hostname: 'n1' }, Service: { Name: 'shop_web', Labels: { a: 'b' } } };

const expanded = (text) => renderGoTemplate({ file: 'swarm', text }, TASK, { missingKey: 'error' });

const stackOf = (project, files = {}) =>
  translateStack(project, {
    stack: 'shop',
    apiVersion: '1.47',
    salt: 'salt',
    stored: { config: [], secret: [] },
    readFile: (path) => readerOf(files)(path)?.bytes,
    suppliedSecret: () => undefined,
  });
const containerOf = (project) => stackOf(project).service[0].spec.TaskTemplate.ContainerSpec;
const environmentOf = (project) => containerOf(project).Env.map(expanded);
const withValue = (text) => web('image: web', `environment: {A: ${JSON.stringify(text)}}`);

describe('what a container on Swarm gets', () => {
  test.each([
    [SLOT, '3'],
    ['a {{- .Node.Hostname }}.{{ $$.Task.Slot }}', 'an1.3'],
    ['{{index .Service.Labels "a"}}', 'b'],
    ['{{if eq .Task.Slot "1"}}first{{else}}other{{end}}', 'other'],
    ['{{with .Task}}{{.Slot}}{{end}}', '3'],
    ['{{$$n := .Task.Slot}}{{$$n}}{{$$other}}', '3{{$other}}'],
    [`{"slot":${SLOT}}`, '{"slot":3}'],
    [`{${SLOT}}`, '{3}'],
    [`{{ foo }}${SLOT}{{7}}{{`, '{{ foo }}3{{7}}{{'],
    ['{{"{{"}}.Name}}', '{{.Name}}'],
    ['{{`{{.Name}}`}}', '{{.Name}}'],
  ])('the file writes the template %s', (text, result) => {
    expect(environmentOf(load(withValue(text)))).toEqual([`A=${result}`]);
  });

  test.each([
    'ab{{7}}cd',
    '{{.Name}}',
    '{{ foo }}',
    '{{.}}',
    '{{"a"}}',
    '{{/* note */}}',
    '{{{{',
    '{{.Task.Slot',
    '{{.Task.slot}}',
    '{{.Task.Slot | upper}}',
    '{{.Values.Task.Slot}}',
    '{{.Service.Labels.a}}',
    '{{if .Task.Slot}}open',
    '{{range .Alerts}}{{.Labels}}{{end}}',
  ])('the file writes the text %s', (text) => {
    expect(environmentOf(load(withValue(text)))).toEqual([`A=${text}`]);
  });

  test.each([
    ['${p}', SLOT, SLOT],
    [`${SLOT}-\${p}`, SLOT, `3-${SLOT}`],
    ['{${p}', '{.Task.Slot}}', SLOT],
    ['${p}{.Task.Slot}}', '{', SLOT],
    ['{{.Task.Slot${p}', '}}', SLOT],
    [`\${p}${SLOT}`, '{', '{3'],
    [`\${p:-${SLOT}}`, '', '3'],
    [`\${p:-${SLOT}}`, SLOT, SLOT],
    [`\${p:+${SLOT}}`, SLOT, '3'],
    ['{{index .Service.Labels "${p}"}}', 'a', 'b'],
    ['{{if .Task.Slot}}${p}{{end}}', '{{end}}', '{{end}}'],
  ])('%s with the parameter %s', (text, p, result) => {
    expect(environmentOf(load(withValue(text), { values: { p } }))).toEqual([`A=${result}`]);
  });

  test('any parameter arrives as typed, and can be shown so', () => {
    const pieces = fc.constantFrom('{', '}', '{{', '}}', '"', '`', '.Task.Slot', SLOT, '{{"{{"}}', '-', ' ', '$', 'é');
    fc.assert(
      fc.property(fc.array(pieces), (parts) => {
        const p = parts.join('');
        const [sent] = containerOf(load(withValue(`\${p}${SLOT}\${p}`), { values: { p } })).Env;
        expect([expanded(sent), unescapeFromSwarm(sent)]).toEqual([`A=${p}3${p}`, `A=${p}${SLOT}${p}`]);
      }),
      SEED,
    );
  });

  test('a parameter is followed through every way into the environment', () => {
    const files = {
      'part.yml': `x-a: &a {ANCHOR: "${SLOT} \${p}"}
services:
  base: {x-enabled: false, environment: {<<: *a}}
  web: {image: web, extends: base, env_file: "\${file}", environment: [p, "ITEM=${SLOT} \${p}", "\${list}"]}`,
      '{a}.env': `FIRST=${SLOT} \${p}\nSECOND=\${FIRST}`,
    };
    const values = { p: SLOT, file: '{a}.env', list: [`LIST{}=${SLOT}`] };
    const mixed = ['ANCHOR', 'FIRST', 'ITEM', 'SECOND'].map((name) => `${name}=3 ${SLOT}`);
    expect(environmentOf(load('include: [part.yml]', { files, values })).sort()).toEqual(
      [...mixed, `LIST{}=${SLOT}`, `p=${SLOT}`].sort(),
    );
  });

  test.each([
    [['gotemplate'], `'{{"${SLOT}"}} {{.p}} \${p}'`],
    [['gotemplate'], `{{printf "${SLOT} %s %s" .p .p | quote}}`],
    [['mustache'], `'\\${SLOT} {{p}} \${p}'`],
    [['gotemplate', 'mustache'], `'\\{{"${SLOT}"}} {{.p}} {{"{{p}}"}}'`],
  ])('under %s, as %s', async (renderers, value) => {
    const text = web('image: web', 'environment:', `  A: ${value}`);
    const source = await expandTemplate(
      { file: 'compose.yml', text },
      renderers,
      new Map([['p', { value: SLOT }]]),
      [],
    );
    const project = loadCompose(source, { ...variablesFrom({ p: SLOT }), readFile: readerOf({}), warn: () => {} });
    expect(environmentOf(project)).toEqual([`A=3 ${SLOT} ${SLOT}`]);
  });

  test('every field that Swarm expands, and no other', () => {
    const both = `${SLOT}\${p}`;
    const text = `${web(
      'image: web',
      `hostname: "${both}"`,
      `command: ["${both}"]`,
      `volumes: ["/${both}:/${both}", {type: volume, source: data, target: /d, volume: {labels: {own: "${both}"}}}]`,
    )}volumes: {data: {name: "${both}", labels: {a: "${both}"}, driver_opts: {o: "${both}"}}}`;
    const { Hostname, Args, Mounts } = containerOf(load(text, { values: { p: SLOT } }));
    const [bind, { Source, VolumeOptions }] = Mounts;
    const { Labels, DriverConfig } = VolumeOptions;
    const fields = [Hostname, bind.Source.slice(1), bind.Target.slice(1), Source, Labels.own, Labels.a];
    expect([...fields, DriverConfig.Options.o].map(expanded)).toEqual(Array(7).fill(`3${SLOT}`));
    expect(Args).toEqual([SLOT + SLOT]);
  });

  test('a target that starts with text in braces is not absolute', () => {
    const text = web('image: web', 'volumes: ["/a:${p}"]');
    expect(() => containerOf(load(text, { values: { p: SLOT } }))).toThrow('needs an absolute path');
  });

  test('a config is escaped only under a template driver', () => {
    const content = '{{ secret "key" }}{{7}} ${p}';
    const files = { file: `é {{ env "A" }} {{ foo }}` };
    const text = `${web('image: web')}configs:
  a: {content: '${content}', template_driver: golang}
  b: {content: '${content}'}
  c: {file: file, template_driver: golang}`;
    const { config } = stackOf(load(text, { values: { p: SLOT } }), files);
    expect(config.map(({ spec }) => Buffer.from(spec.Data, 'base64').toString())).toEqual([
      '{{ secret "key" }}{{7}} {{"{{"}}.Task.Slot}}',
      `{{ secret "key" }}{{7}} ${SLOT}`,
      'é {{ env "A" }} {{"{{"}} foo }}',
    ]);
  });
});

describe('warnings', () => {
  const text = web('image: web', `environment: {A: "${SLOT}", B: "\${p}", C: "{{.Task.slot}}", D: "\${q}"}`);
  const values = { p: `${SLOT} $(A)`, q: '{{.Task.slot}}' };
  const keysOf = (problems) => problems.map(({ message }) => /environment\.(\w)/.exec(message)[1]);

  test('a mistyped template is warned of, unless a parameter gave it', () => {
    const warnings = [];
    load(text, { values, warnings });
    expect(warnings).toEqual([expect.stringContaining('environment.C holds a "{{" that is no valid Swarm template')]);
  });

  test("Kubernetes warns only of the file's templates", () => {
    const warnings = [];
    const { objects } = translateManifests(load(text, { values }), {
      installation: 'shop',
      application: { name: 'shop', version: '1' },
      readFile: () => undefined,
      warn: (warning) => warnings.push(warning),
    });
    expect(keysOf(warnings)).toEqual(['A']);
    const { object } = objects.find(({ object }) => object.kind === 'Deployment');
    expect(object.spec.template.spec.containers[0].env[1].value).toBe(`${SLOT} $$(A)`);
  });

  test('a rendered file has the text as typed, which is not safe with docker stack deploy', () => {
    expect(render(text, { values })).toContain(`B: '${SLOT} $$(A)'`);
    expect(keysOf(textTakenForTemplates(load(text, { values })))).toEqual(['B', 'C', 'D']);
  });
});
