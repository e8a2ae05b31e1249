import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { load, loadWeb, problemsOf, render, SEED, web } from '../support.ts';

const values = { a: 'A', ab: 'AB', empty: '', 'db.host': 'h', 'my-param': 'M', 'a-b': 'dashed', list: ['80', '81'] };
const withUser = (text) => web(`user: ${JSON.stringify(text)}`);
const userOf = (text, options = { values }) => load(withUser(text), options).services.get('web').user;

test.each([
  ['$a $ab ${a}b', 'A AB Ab'],
  ['$$a $${a} $$$a', '$a ${a} $A'],
  ['5$ $1 $(pwd) $', '5$ $1 $(pwd) $'],
  ['$db.host:${db.host}', 'h:h'],
  ['$db.host.example.com $a.txt $a-z $a.', 'h.example.com A.txt A-z A.'],
  ['${my-param} $my-param ${my-param-d} ${my-param:-d}', 'M M M M'],
  ['${a-b} ${a-c} ${no-b-c} ${no-such:-d}', 'dashed A b-c d'],
  ['${no:-d} ${empty:-d} ${a:-d}', 'd d A'],
  ['${no-d}|${empty-d}|${no--1}|${no-http://x}|${no-}', 'd||-1|http://x|'],
  ['${no:+v}|${empty:+v}|${a:+v}|${empty+v}', '||v|v'],
  ['${a:?m}${empty?m}', 'A'],
  ['${no:-${nor:-<$a>}}', '<A>'],
  ['${a:-$unused}', 'A'],
  ['${no:-{"k": 1}}', '{"k": 1}'],
])('%s', (text, expected) => {
  expect(userOf(text)).toBe(expected);
});

test.each([
  ['${db.hots}', 'uses the parameter "db.hots", which has no value. Did you mean "db.host"?'],
  ['$db.hots', 'uses the parameter "db.hots", which has no value. Did you mean "db.host"?'],
  ['$constructor $a', 'uses the parameter "constructor", which has no value'],
  ['${db}', 'is a group of parameters. Name one, such as ${db.host}.'],
  ['${empty:?say $a}', 'needs the parameter "empty", which is empty: say A'],
  ['x${list}', 'uses the list "list" inside text'],
  ['${list}', 'must be text, got a list (from --set list)'],
  ['${a', 'malformed'],
  ['${}', 'malformed'],
  ['${a/b/c}', 'malformed'],
  [`${'${no:-'.repeat(99)}${'}'.repeat(99)}`, 'malformed'],
])('%s is an error', (text, message) => {
  expect(problemsOf(withUser(text), { values })).toEqual([expect.stringContaining(message)]);
});

test('a misspelt name with a dash does not pass for a default unnoticed', () => {
  const warnings = [];
  expect(userOf('${my-parm}', { values, warnings })).toBe('parm');
  expect(warnings).toEqual([expect.stringContaining('Did you mean "my-param"?')]);
});

test('a list stands for a whole value, or for some of its items', () => {
  const service = loadWeb(['expose: ${list}', 'dns: [x, "${list}"]', 'command: ${no:-$list}'], { values });
  expect(service).toEqual({ expose: ['80', '81'], dns: ['x', '80', '81'], command: ['80', '81'] });
});

test('a command is split after substitution, and keys stay as written', () => {
  const service = loadWeb(['command: run $v "$v"', 'labels: {$v: $v}'], { values: { v: 'b c' } });
  expect(service).toEqual({ command: ['run', 'b', 'c', 'b c'], labels: new Map([['$v', 'b c']]) });
});

const awkward = fc.constantFrom(
  '12.60',
  'no',
  '010',
  '1e3',
  '9'.repeat(20),
  ': ',
  ' #',
  '\n',
  '"',
  "'",
  '${v}',
  '$',
  '- ',
);
const anyText = fc
  .array(fc.oneof(awkward, fc.string({ unit: 'binary', maxLength: 3 })), { maxLength: 4 })
  .map((parts) => parts.join(''));

test('any value arrives as typed, and survives rendering', () => {
  fc.assert(
    fc.property(anyText, (v) => {
      const rendered = render(web('environment:', '- A=$v', '- B=<${v}>'), { values: { v } });
      const escaped = v.split('$').join('$$');
      expect(parse(rendered, { version: '1.1' })).toEqual({
        services: { web: { environment: { A: escaped, B: `<${escaped}>` } } },
      });
      expect(load(rendered).services.get('web').environment.get('A')).toBe(v);
      expect(render(rendered)).toBe(rendered);
    }),
    SEED,
  );
});

test('any template gives text or a clear error', () => {
  const template = fc.array(fc.constantFrom('$', '${', '}', 'a', 'no', 'list', ':', '-', '?', '+', '.'));
  fc.assert(
    fc.property(template, (parts) => {
      const problems = problemsOf(withUser(parts.join('')), { values });
      if (problems.length === 0) expect(userOf(parts.join(''))).toBeTypeOf('string');
      for (const problem of problems) expect(problem).toMatch(/^compose.yml:3:11: services.web.user /);
    }),
    SEED,
  );
});
