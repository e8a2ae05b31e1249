import { describe, expect, test } from 'vitest';
import { parseYaml } from '../../../src/base/yaml/parse.ts';

const parse = (text, firstLine) => parseYaml({ file: 'a.yml', text, firstLine });

function plain(node) {
  if (node.kind === 'null') return null;
  if (node.kind === 'scalar') return node.text;
  if (node.kind === 'list') return node.items.map(plain);
  return Object.fromEntries([...node.entries].map(([key, { value }]) => [key, plain(value)]));
}

test('converts no scalar', () => {
  const words = ['12.60', 'no', '010', '1e3', '12345678901234567890', '0x1F', '22:22', '2001-01-01'];
  expect(plain(parse(`[${words.join(', ')}]`))).toEqual(words);
});

test('tells null from quoted text', () => {
  expect(plain(parse('a:\nb: ~\nc: null\nd: "null"\ne: ""\nf: !!str null'))).toEqual({
    ...{ a: null, b: null, c: null },
    ...{ d: 'null', e: '', f: 'null' },
  });
});

test.each([
  '---\na: 1',
  '---  \na: 1',
  '--- # note\na: 1\n...\n',
  'a: 1\n---\n',
  'a: 1\n---\n# note\n---\n',
  '%YAML 1.1\n---\na: 1',
])('reads %j as one document', (text) => {
  expect(plain(parse(text))).toEqual({ a: '1' });
});

test('lets own keys win over merged ones, and earlier merged ones over later', () => {
  const { c } = plain(parse('a: &a {x: a, y: a}\nb: &b {y: b, z: b}\nc:\n  x: c\n  <<: [*a, *b]'));
  expect(c).toEqual({ x: 'c', y: 'a', z: 'b' });
});

test('counts lines from the start of the whole file', () => {
  expect(parse('a:\n  b', 10).entries.get('a').value.place).toEqual({ file: 'a.yml', line: 11, column: 3 });
});

test.each([
  ['a: 1\na: 2', 'a.yml:2:1: the key "a" is repeated. Remove it here or on line 1.'],
  ['a: 1\n---\nb: 2', 'a.yml:2:1: a second YAML document'],
  ['a: [${x}]', 'Put quotes around the value'],
  ['a:\n\tb: 1', 'a.yml:2:1: YAML cannot be indented with tabs'],
  ['a:\u00a01\nb: 2', 'no-break space'],
  ['```yaml\na: 1\n```', 'a Markdown fence is not YAML'],
  ['a: *b', 'a.yml:1:4: this alias has no anchor'],
  ['a: &a [*a]', 'inside the value that it refers to'],
  ['a: !word', 'unknown YAML tag'],
  ['<<: 1', '"<<" takes a mapping'],
])('refuses %j', (text, message) => {
  expect(() => parse(text)).toThrow(message);
});

test.each(['|hunter2', '>hunter2', '!hunter2', '*hunter2', '!a!hunter2', '"a" hunter2', '"\\Uhunter22"', '@hunter2'])(
  'keeps the value %s out of its error',
  (value) => {
    expect(() => parse(`password: ${value}`)).toThrow(/^a\.yml:1:(?!.*hunter2)/s);
  },
);

describe('limits', () => {
  test('a long key counts for each value under it', () => {
    expect(() => parse(`? ${'k'.repeat(100_000)}\n: [${'a,'.repeat(1000)}]`)).toThrow('full names of these values');
  });

  test.each(['[', '{a: ', '- ', '? '])('nesting by %j', (opening) => {
    expect(() => parse(opening.repeat(50_000))).toThrow('nested deeper than the limit of 100');
  });

  test('nesting through aliases', () => {
    const chain = Array.from({ length: 200 }, (_, index) => `k${index + 1}: &a${index + 1} [*a${index}]`);
    expect(() => parse(`k0: &a0 x\n${chain.join('\n')}`)).toThrow('nested deeper');
  });

  test('alias expansion', () => {
    const levels = Array.from({ length: 12 }, (_, at) => `k${at + 1}: &a${at + 1} [${`*a${at}, `.repeat(10)}]`);
    expect(() => parse(`k0: &a0 x\n${levels.join('\n')}`)).toThrow('aliases expand to more than the limit');
  });

  test('tokens', () => {
    expect(() => parse(`[${'a,'.repeat(1_100_000)}]`)).toThrow('limit of 3,000,000 YAML tokens');
  });

  test('size', () => {
    expect(() => parse('#'.repeat(17 * 2 ** 20))).toThrow('limit of 16 MiB');
  });
});
