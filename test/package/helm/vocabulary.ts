import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';

// What the translation can single out is written in its source, so the values to try are read from there.

const SOURCE = join(import.meta.dirname, '../../../src');
const FOLDERS = [
  'compose/files',
  'compose/schema',
  'compose/syntax',
  'compose/translate',
  'compose/translate/kubernetes',
];

const code = FOLDERS.flatMap((folder) =>
  readdirSync(join(SOURCE, folder))
    .filter((name) => name.endsWith('.ts'))
    .map((name) => readFileSync(join(SOURCE, folder, name), 'utf8')),
)
  .join('\n')
  .replace(/^import .*|\/\*\*[\s\S]*?\*\/|^\s*\/\/.*/gm, '');

const found = (pattern) => [...new Set(Array.from(code.matchAll(pattern), ([, text]) => text))];

const literals = found(/'((?:[^'\\\n]|\\.)*)'/g).filter((text) => !/\w \w/.test(text));
const tableKeys = found(/(\w+): '[^' ]+'/g);
const patterns = found(/(?<=[(=,&|!?] ?|return )\/((?:\\.|\[(?:\\.|[^\]\n])*\]|[^/\n\\[])+)\//g);

function samplesOf(pattern, seed) {
  try {
    // The generator knows no lookaround.
    const plain = new RegExp(`^(?:${pattern.replace(/\(\?<?[=!][^)]*\)/g, '').replace(/^\^|(?<!\\)\$$/g, '')})$`);
    return fc.sample(fc.stringMatching(plain, { size: 'xsmall' }), { seed, numRuns: 3 });
  } catch {
    return [];
  }
}

/** Each word in quotes, each word in a regular expression, and some matches of each of those. */
export const sourceWords = (seed) => [
  ...new Set([
    ...literals,
    ...tableKeys,
    ...patterns.flatMap((pattern) => pattern.match(/(?<![\\[-])[a-z][\w-]+/gi) ?? []),
    ...patterns.flatMap((pattern) => samplesOf(pattern, seed)),
  ]),
];

/** Each number, and its neighbours. */
export const sourceNumbers = [
  ...new Set(
    found(/\b(\d[\d_]*)\b/g)
      .map((text) => Number(text.replaceAll('_', '')))
      .flatMap((number) => [number - 1, number, number + 1].map(String)),
  ),
];
