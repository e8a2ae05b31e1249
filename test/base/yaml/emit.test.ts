import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { emitYaml } from '../../../src/base/yaml/emit.ts';

test('lists are not indented under their key, and order is kept', () => {
  const data = {
    b: [{ c: [], d: [[1, 2]] }, null],
    skipped: undefined,
    a: new Map([
      ['2', {}],
      ['1', true],
    ]),
  };
  expect(emitYaml(data)).toBe('b:\n- c: []\n  d:\n  - - 1\n    - 2\n- null\na:\n  "2": {}\n  "1": true\n');
});

test.each(['', 'no', 'Y', '~', '010', '1_000', '12.60', '1e3', '0x1F', '22:22', '2024-02-29', '.inf', '<<', '='])(
  '%j is quoted, or it would not be text',
  (text) => {
    expect(emitYaml(text)).toBe(`"${text}"\n`);
  },
);

test.each([
  ['nginx:1.2', 'nginx:1.2'],
  ['-text', '-text'],
  ['192.0.2.1', '192.0.2.1'],
  ['café', 'café'],
  ["it's: here", "'it''s: here'"],
  ['*.example.com', "'*.example.com'"],
  ['a\u2028\u0085', '"a\\u2028\\u0085"'],
  ['a\n\n b\n', '|\n  a\n\n   b'],
  ['a\nb', '|-\n  a\n  b'],
  ['a \nb', '"a \\nb"'],
])('%j is written as %j', (text, written) => {
  expect(emitYaml({ key: text })).toBe(`key: ${written}\n`);
});

test('a very long key reads back', () => {
  const data = { a: { ['k'.repeat(2000)]: [1], b: 2 } };
  expect(parse(emitYaml(data))).toEqual(data);
});

test.each(['1.1', '1.2'])('any data reads back the same under YAML %s', (version) => {
  const piece = fc.constantFrom(...' \n\t:#-?\'"\\|>[{,&!%.019_exn+~', '---', 'null', '\n\n');
  const text = fc.oneof(fc.string({ unit: piece, maxLength: 6 }), fc.string({ unit: 'binary' }));
  const number = fc.double().filter((value) => !Object.is(value, -0));
  const { data } = fc.letrec((tie) => ({
    data: fc.oneof(
      { maxDepth: 3 },
      fc.oneof({ arbitrary: text, weight: 5 }, number, fc.boolean(), fc.constant(null)),
      fc.array(tie('data'), { maxLength: 4 }),
      fc.array(fc.tuple(text, tie('data')), { maxLength: 4 }).map((entries) => new Map(entries)),
    ),
  }));
  fc.assert(
    fc.property(data, (value) => {
      expect(parse(emitYaml(value), { version, mapAsMap: true })).toEqual(value);
    }),
    { seed: 20_240_229, numRuns: 1000 },
  );
});
