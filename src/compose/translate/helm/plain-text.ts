import { isDeepStrictEqual } from 'node:util';
import type { Substitution } from '../../options.ts';
import type { Input, Translation } from './input.ts';
import { KINDS } from './kinds.ts';
import { fill, signature } from './shape.ts';
import { type Marked, sketch } from './sketch.ts';
import type { Values } from './term.ts';

// Most parameters of a large application only go into the environment, and take any text. One translation can show
// that for all of them.

/** The inputs that seem to be such, from where they are used. */
export function likelyPlain(inputs: readonly Input[], uses: readonly Substitution[]): Input[] {
  const isPlainUse = ({ path, testsForEmpty }: Substitution) => !testsForEmpty && (!path || path[2] === 'environment');
  const others = new Set(uses.filter((use) => !isPlainUse(use)).map(({ name }) => name));
  return inputs.filter(({ name, role, opaque }) => role === 'parameter' && !opaque && !others.has(name));
}

/** Those that prove to be. A group that does not is halved, and a single input is left to the usual search. */
export async function provePlain(
  translation: Translation,
  views: readonly Values[],
  group: readonly Omit<Marked, 'kind'>[],
): Promise<{ others: Marked; hasEffect: boolean }[]> {
  const [anyText] = KINDS;
  if (group.length < 2 || !anyText) return [];
  const marked = group.map((each) => ({ ...each, kind: anyText }));
  const shown = await wordsIfPlain(translation, views, marked);
  if (shown) return marked.map((others) => ({ others, hasEffect: shown.has(JSON.stringify(others.input.name)) }));
  const half = group.length >> 1;
  return [
    ...(await provePlain(translation, views, group.slice(0, half))),
    ...(await provePlain(translation, views, group.slice(half))),
  ];
}

/** The texts in the shapes, which include the inputs' names. Nothing if some value needs a check or a branch. */
async function wordsIfPlain(translation: Translation, views: readonly Values[], marked: readonly Marked[]) {
  const words = new Set<string>();
  for (const view of views) {
    const sketched = await sketch(translation, view, marked);
    if (!sketched || sketched.checks.length > 0) return undefined;
    for (const textOf of [({ value }: Input) => value, () => '']) {
      const values = new Map([...view, ...marked.map(({ input }) => [input.name, textOf(input)] as const)]);
      const objects = (await translation.translate(values))?.objects;
      if (!isDeepStrictEqual(fill(sketched.shape, values), objects)) return undefined;
    }
    for (const [word] of signature(sketched.shape).matchAll(/"[^"\\]*(?:\\.[^"\\]*)*"/g)) words.add(word);
  }
  return words;
}
