import { expect, test } from 'vitest';
import { renderHandlebars } from '../../../src/templating/handlebars/render.ts';

const data = { html: '<a&b>', one: 1, no: false, log: 'debug', list: [{ id: 'a' }, { id: 'b' }], 'my-key': { x: 'y' } };
const render = (text, options = {}) => renderHandlebars({ file: 'f', text }, data, { missingKey: 'error', ...options });

test.each([
  ['{{html}} {{{html}}}', '<a&b> <a&b>'],
  ['{{one}}{{one}}{{no}}', '11false'],
  ['{{log}} {{#log}}on{{/log}} {{my-key.x}} {{"one"}}', 'debug on y 1'],
  ['{{#each list as |item|}}{{@index}}{{item.id}}{{../one}}{{#if (eq id "b")}}!{{/if}}{{/each}}', '0a11b1!'],
  ['{{#list}}\n{{id}}{{one}}\n{{/list}}\n', 'a1\nb1\n'],
  ['{{#nope}}a{{/nope}}{{^nope}}b{{/nope}}{{#if nope}}c{{/if}}', 'b'],
  ['\\{{x}} {{~lookup my-key "x"~}} !', '{{x}}y!'],
])('%j', (text, expected) => expect(render(text)).toBe(expected));

test.each([
  ['a\n {{my-key.z}}', 'f:2:2: "my-key.z" is not set'],
  ['{{constructor}}', 'f:1:1: "constructor" is not set'],
  ['a\n {{shout one}}', 'f:2:2: helper "shout" is not defined'],
  ['{{#if}}{{/if}}', 'f:1:1: wrong number of arguments for "if"'],
  ['{{#if one}}{{/each}}', "f:1:4: if doesn't match each"],
  ['a\nb {{ one ) }}', /^f:2:\d+: invalid Handlebars/],
])('%j fails', (text, message) => expect(() => render(text)).toThrow(message));

test('a missing key can be a warning', () => {
  const warnings = [];
  expect(render('a{{nope}}', { missingKey: 'default', warn: (warning) => warnings.push(warning) })).toBe('a');
  expect(warnings).toEqual([{ message: '"nope" is not set', place: { file: 'f', line: 1, column: 2 } }]);
});
