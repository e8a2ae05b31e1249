import { expect, test } from 'vitest';
import { expandTemplate } from '../../src/package/template.ts';
import { TemplateBudget } from '../../src/templating/budget.ts';
import { renderGoTemplate } from '../../src/templating/gotemplate/render.ts';
import { renderHandlebars } from '../../src/templating/handlebars/render.ts';

const DATA = { list: Array(500).fill('a'), long: 'a'.repeat(100_000) };
const run = (engine, text, budget?) => engine({ file: 't', text }, DATA, { missingKey: 'error', budget });
const partials = Array.from({ length: 40 }, (_, n) => `{{#*inline "p${n + 1}"}}{{> p${n}}}{{> p${n}}}{{/inline}}`);

test.each([
  '{{range 1000000000}}{{end}}',
  '{{range 999}}{{$.long}}{{end}}',
  '{{define "a"}}{{if .}}{{template "a" slice . 1}}{{template "a" slice . 1}}{{end}}{{end}}{{template "a" .list}}',
  '{{$a := "x"}}{{range 99}}{{$a = print $a $a}}{{end}}',
  '{{printf "%9999999d%9999999d" 1 2 | len}}',
  '{{printf "%999999v" .list | len}}',
  '{{indent 400000000 "a" | len}}',
  '{{replace "a" .long .long | len}}',
  '{{join .long .list | len}}',
])('the Go template %s is refused', (text) => {
  expect(() => run(renderGoTemplate, text)).toThrow(/^t:1:\d+: templates (take|make) more than the limit/);
});

test.each([
  ['loops', '{{#each list}}{{#each list}}{{#each list}}{{/each}}{{/each}}{{/each}}'],
  ['values', '{{#list}}{{long}}{{/list}}'],
  ['text', `{{#list}}${DATA.long}{{/list}}`],
  ['partials', `{{#*inline "p0"}}{{/inline}}${partials.join('')}{{> p40}}`],
])('Handlebars that multiplies %s is refused', (_, text) => {
  expect(() => run(renderHandlebars, text)).toThrow(/^t:1:\d+: templates (take|make) more than the limit/);
});

test('templates share a budget, in which their own text is free', () => {
  const budget = new TemplateBudget({ steps: 100, text: 150_000 });
  expect(run(renderGoTemplate, `${DATA.long}{{.long}}`, budget)).toHaveLength(200_000);
  expect(() => run(renderHandlebars, '{{long}}', budget)).toThrow('more than the limit');
});

test('a renderer cannot make a huge Compose file', async () => {
  const source = { file: 't', text: '{{range 100000}}- an item of a list\n{{end}}' };
  await expect(expandTemplate(source, ['gotemplate'], new Map(), [])).rejects.toThrow('limit of 1 MiB');
});
