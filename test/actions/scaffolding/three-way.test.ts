import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parse, stringify } from 'yaml';
import { mergeCompose } from '../../../src/actions/scaffolding/compose/three-way.ts';

const merged = (base, ours, theirs, rules) => mergeCompose({ base, ours, theirs }, { isBaseWhole: true, ...rules });
const web = (keys) => `services:\n  web:\n    image: a\n${keys.map((line) => `    ${line}\n`).join('')}`;

test.each([
  ['keys side by side', ['a: 1', 'b: 1'], ['a: 2 # mine', 'b: 1'], ['a: 1', 'b: 2'], ['a: 2 # mine', 'b: 2']],
  ['a comment after a value', ['a: 1'], ['# Above', 'a: 1 # After'], ['a: 2'], ['# Above', 'a: 2 # After']],
  ['one list', ['ports: [1, 2]'], ['ports: [1, 2, 3]'], ['ports: [1, 4]'], ['ports: [1, 4, 3]']],
  ['a flow mapping', ['labels: {a: 1}'], ['labels: {a: 1, b: 2}'], ['labels: {a: 3}'], ['labels: {a: 3, b: 2}']],
  ['a dropped mapping', ['labels:', '  a: 1'], ['labels:', '  a: 1', '  b: 2'], [], ['labels:', '  b: 2']],
  ['a deleted key', ['a: 1', 'b: 1'], ['b: 1'], ['a: 1', 'b: 2'], ['b: 2']],
  [
    'a block of text',
    ['a: |', '  # one'],
    ['a: |', '  # one', 'b: 1'],
    ['a: |', '  # two'],
    ['a: |', '  # two', 'b: 1'],
  ],
])('both sides change %s', (_, base, ours, theirs, result) => {
  expect(merged(web(base), web(ours), web(theirs))).toEqual({ text: web(result), conflicts: [] });
});

test.each([
  ['a value', ['a: 1'], ['a: 2'], ['a: 3']],
  ['an item', ['ports: [1]'], ['ports: [2]'], ['ports: [3]']],
  ['a command', ['command: [a]'], ['command: [a, b]'], ['command: [a, c]']],
  ['a deleted key', ['a: 1'], [], ['a: 2']],
  ['an edited key that is dropped', ['a: 1'], ['a: 2'], []],
  ['a value that others refer to', ['a: 1'], ['a: &one 1'], ['a: 2']],
])('%s conflicts', (_, base, ours, theirs) => {
  const indented = (lines) => lines.map((line) => `    ${line}\n`).join('');
  const conflict = `<<<<<<< yours\n${indented(ours)}=======\n${indented(theirs)}>>>>>>> template\n`;
  expect(merged(web(base), web(ours), web(theirs)).text).toBe(web([]) + conflict);
});

test('with no base, each difference but an addition of the owner conflicts', () => {
  const { conflicts } = merged('', web(['ports: [1]', 'mine: 1']), web(['ports: [2]', 'new: 1']), {
    isBaseWhole: false,
  });
  expect(conflicts.map((path) => path.at(-1))).toEqual(['ports', 'new']);
});

const name = fc.constantFrom('a', 'b', 'c', 'd');
const keys = fc.dictionary(
  name,
  fc.oneof(name, fc.uniqueArray(name, { minLength: 1 }), fc.dictionary(name, name, { minKeys: 1 })),
  { minKeys: 1 },
);
const style = fc.record({ indent: fc.constantFrom(2, 3, 4), indentSeq: fc.boolean() });

test("an added service leaves each of the owner's lines, and its removal gives the file back", () => {
  const gap = fc.constantFrom('', '\n', '# note\n', '\n  # note\n');
  const property = fc.property(
    fc.dictionary(name, keys, { minKeys: 1 }),
    keys,
    style,
    gap,
    fc.boolean(),
    (services, added, options, between, hasVolumes) => {
      const own = { services, ...(hasVolumes && { volumes: { mine: {} } }) };
      const ours = stringify(own, options).replace(/^(?=volumes)/m, between) + between;
      const fragment = { services: { new: { image: 'x', ...added } }, volumes: { data: {} } };
      const [base, theirs] = ['services: {}\n', stringify(fragment)];
      const { text } = merged(base, ours, theirs);
      expect(parse(text)).toEqual({
        services: { ...services, ...fragment.services },
        volumes: { ...own.volumes, data: {} },
      });
      expect(text).toContain(`\n${' '.repeat(options.indent)}new:\n${' '.repeat(2 * options.indent)}image: x\n`);
      expect(merged(theirs, text, base)).toEqual({ text: ours, conflicts: [] });
    },
  );
  fc.assert(property, { seed: 1, numRuns: 200 });
});
