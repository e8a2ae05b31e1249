import { expect, test } from 'vitest';
import { parseFlags } from '../../../src/templating/interpolate/flags.ts';

const parse = (...args) => parseFlags(['-source', 'a', '-destination', 'b', ...args]);

test('defaults', () => {
  const defaults = { config: '/run/configuration', skip: false, strict: false, engine: 'go' };
  expect(parse()).toEqual({ source: 'a', destination: 'b', ...defaults });
});

test.each([
  [['--source=x=y', '--config', '-c'], { source: 'x=y', config: '-c' }],
  [['-strict', '-engine=handlebars'], { strict: true, engine: 'handlebars' }],
  [['-strict=false'], { strict: false }],
  [['-skip-template'], { skip: true }],
  [['-skip-template', '-strict'], { skip: true, strict: true }],
  [['-skip-template', 'true'], { skip: true }],
  [['-skip-template=false'], { skip: false }],
  [['-skip-template', ''], { skip: [] }],
  [['-skip-template', '*.png, *.{a,b},', '--skip-template=x'], { skip: ['*.png', '*.{a,b}', 'x'] }],
])('%j', (args, expected) => expect(parse(...args)).toMatchObject(expected));

test.each([
  [['-sorce', 'x'], 'unknown flag -sorce. Did you mean "-source"?'],
  [['-config'], '-config needs a value'],
  [['-source='], '-source needs a path'],
  [['extra'], 'unexpected argument "extra"'],
  [['-engine', 'jinja'], '-engine must be go or handlebars'],
  [['-strict=maybe'], '-strict must be true or false'],
])('%j is refused', (args, message) => expect(() => parse(...args)).toThrow(message));
