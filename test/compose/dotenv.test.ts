import { expect, test } from 'vitest';
import { parseDotenv } from '../../src/compose/dotenv.ts';
import { variablesFrom } from './support.ts';

const read = (text, options) => Object.fromEntries(parseDotenv({ file: '.env', text }, options));

test.each([
  ['# note\n\n  export A = 1  \nB=\nC\n', { A: '1', B: '', C: undefined }],
  ['A=a#b # note\nB= # note\nC=#fff', { A: 'a#b', B: '', C: '#fff' }],
  ['A="a # b" # note\nB=" "', { A: 'a # b', B: ' ' }],
  [String.raw`A="1\n\"2\" \\ \$3 \d"`, { A: '1\n"2" \\ $3 \\d' }],
  [String.raw`A='$B \n it\'s'`, { A: "$B \\n it's" }],
  ['A="1\n2"\nB=3', { A: '1\n2', B: '3' }],
  ['A=1\nB=${A}2\nA="$B${C:-3}$$"', { A: '123$', B: '12' }],
  ['a.b-c=x=y\nexport=1\nD: 2', { 'a.b-c': 'x=y', export: '1', D: '2' }],
])('%j', (text, entries) => {
  expect(read(text)).toStrictEqual(entries);
});

test('the raw format takes values as they stand', () => {
  expect(read('A="$B" # c ', { raw: true })).toEqual({ A: '"$B" # c ' });
});

test('a value that cannot be substituted is kept, with a warning that does not quote it', () => {
  const warnings = [];
  const scope = { ...variablesFrom({ host: 'db' }), warn: (warning) => warnings.push(warning) };
  expect(read('URL=//$host\nKEY=pa$sword', { scope })).toEqual({ URL: '//db', KEY: 'pa$sword' });
  expect(warnings).toMatchObject([{ place: { line: 2 }, message: expect.not.stringContaining('sword') }]);
});

test('every bad line is reported, and none is quoted', () => {
  const failing = () => read('A="1\n2"\nmy hunter2\nB="hunter2');
  expect(failing).toThrow(/^\.env:3: this line is not of the form.*\n\.env:4: the quotes around the value of B/);
  expect(failing).not.toThrow(/hunter2/);
});

test.each([
  ['A=1\nB=2\nA=3', [1]],
  ['A=1\nA=1', []],
  ['A=1\nA=${A}2', []],
  ['A=1\nB=$A\nA=2', []],
])('a value that a later line replaces unread gets a warning: %j', (text, lines) => {
  const warned = [];
  read(text, { scope: { ...variablesFrom({}), warn: ({ place }) => warned.push(place.line) } });
  expect(warned).toEqual(lines);
});
