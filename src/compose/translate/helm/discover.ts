import { isDeepStrictEqual } from 'node:util';
import { alternativesTo } from './choices.ts';
import { checkEffort, checkInputCount } from './effort.ts';
import {
  type Case,
  defaultsOf,
  type Input,
  isInCase,
  passes,
  type Translated,
  type Translation,
  termOfInput,
  withValue,
} from './input.ts';
import { KINDS, RELEASE_NAME } from './kinds.ts';
import { likelyPlain, provePlain } from './plain-text.ts';
import { fill, signature } from './shape.ts';
import { type Marked, type Sketch, sketch } from './sketch.ts';
import type { Values } from './term.ts';

/** An input that stays a value of the chart. */
export interface Hole {
  readonly input: Input;
  /** The first that a value is in counts. */
  readonly cases: readonly Case[];
  /** Those of them that users are most likely to miss, should there be too many to translate. */
  readonly wanted: readonly Case[];
  /** What stands for all other values. Without it, the chart refuses them. */
  readonly others?: Marked;
  /** Whether the value shows in the objects at all. */
  readonly hasEffect: boolean;
}

/** Sets of values that between them bring out every object. The first is the defaults. */
type Views = readonly Values[];

/** Finds how each input can stay a value. Those that cannot are left out. */
export async function discover(translation: Translation, inputs: readonly Input[]): Promise<Hole[]> {
  checkInputCount(inputs.length);
  const { views, text, usual, uses } = await findViews(translation, inputs);
  const unused = unusedSerials(text);
  const serials = new Map(inputs.filter(({ opaque }) => !opaque).map((input) => [input, unused.next().value]));
  const likely = likelyPlain(inputs, uses).map((input) => ({ input, serial: serials.get(input) ?? 0 }));
  const countTrials = (settled: number) => (inputs.length - settled) * views.length;
  checkEffort(countTrials(likely.length), usual);
  const plain = new Map<Input, Hole>();
  for (const { others, hasEffect } of await provePlain(translation, views, likely)) {
    plain.set(others.input, { input: others.input, cases: [], wanted: [], others, hasEffect });
  }
  checkEffort(countTrials(plain.size), usual);

  const holes: Hole[] = [];
  for (const input of inputs) {
    const serial = serials.get(input);
    const open = plain.get(input) ?? (serial ? await openHole(translation, views, input, serial) : undefined);
    const hole = open ?? (await closedHole(translation, views, input));
    if (hole) holes.push(hole);
  }
  return holes;
}

/** Some parameters show only once a switch turns their service on, or another's default is needed: `${a:-${b}}`. */
async function findViews({ translate }: Translation, inputs: readonly Input[]) {
  const defaults = defaultsOf(inputs);
  const usual = await translate(defaults);
  const partsOf = ({ project, substitutions }: Translated) => [
    ...project.services.keys(),
    ...substitutions.map(({ name, path }) => `${name} in ${path}`),
  ];
  const seen = new Set(usual && partsOf(usual));
  const views = [defaults];
  const objects = [usual?.objects];
  const uses = [usual?.substitutions ?? []];
  const tested = new Set(usual?.substitutions.filter((each) => each.testsForEmpty).map(({ name }) => name));
  const trials = inputs.flatMap(({ name, value }) =>
    [...alternativesTo(value).slice(0, 1), ...(tested.has(name) ? [''] : [])].map((other) => [name, other] as const),
  );
  checkEffort(trials.length, usual);
  for (const [name, other] of trials) {
    const view = withValue(defaults, name, other);
    const outcome = await translate(view);
    if (!outcome || partsOf(outcome).every((part) => seen.has(part))) continue;
    views.push(view);
    objects.push(outcome.objects);
    uses.push(outcome.substitutions);
  }
  return { views, text: JSON.stringify([objects, [...defaults]]), usual, uses: uses.flat() };
}

/** Odd numbers that are valid ports, end in no zero, and appear nowhere in the text. */
function* unusedSerials(text: string): Generator<number, never> {
  for (let serial = 41_011; ; serial += 10) if (!text.includes(String(serial))) yield serial;
}

/** A hole for the first kind that takes the default, or else for the first that the translation follows at all. */
async function openHole(translation: Translation, views: Views, input: Input, serial: number) {
  const sample = input.value || 'a';
  const kinds = input.role === 'release' ? [RELEASE_NAME] : KINDS;
  const fitting = kinds.filter(({ syntax }) => syntax?.pattern.test(sample) ?? true);
  let fallback: Hole | undefined;
  for (const kind of new Set([...fitting, ...kinds])) {
    if (fallback && !fitting.includes(kind)) break;
    const marked = { input, kind, serial };
    const sketches = await sketchViews(translation, views, marked);
    if (!sketches) continue;
    const hole = await withCases(translation, views, marked, sketches);
    if (hole && takes(sketches, views, input, sample)) return hole;
    fallback ??= hole;
  }
  return fallback;
}

async function sketchViews(translation: Translation, views: Views, marked: Marked): Promise<Sketch[] | undefined> {
  const sketches: Sketch[] = [];
  for (const view of views) {
    const one = await sketch(translation, view, [marked]);
    if (!one) return undefined;
    sketches.push(one);
  }
  return sketches;
}

const takes = (sketches: readonly Sketch[], views: Views, { name }: Input, value: string) =>
  views.every((view, index) => passes(sketches[index]?.checks ?? [], withValue(view, name, value)));

/** The input with the marker of one of its cases. */
export function markedAs(marked: Marked, { marker }: Exclude<Case, string>): Marked {
  const { kind } = marked;
  return { ...marked, kind: { ...kind, marker: (serial) => marker(serial, kind.marker) } };
}

/** Adds a case for each likely value that the checks turn away. Gives nothing if they let a wrong one through. */
async function withCases(translation: Translation, views: Views, marked: Marked, usual: readonly Sketch[]) {
  const { input, serial } = marked;
  const term = termOfInput(translation.chart, input);
  const offers = usual.flatMap(({ checks }) => checks).map(({ otherwise = [] }) => otherwise);
  const offered = offers.flat();

  const branches: { when: Case; sketches: readonly Sketch[] }[] = [];
  const sketchesFor = (value: string) => {
    const values = new Map([[input.name, value]]);
    return branches.find(({ when }) => isInCase(term, when).evaluate(values))?.sketches ?? usual;
  };
  for (const when of new Set(offered.filter((each) => typeof each !== 'string'))) {
    const variant = markedAs(marked, when);
    const marker = variant.kind.marker(serial);
    if (!when.pattern.test(marker) || takes(sketchesFor(marker), views, input, marker)) continue;
    const sketches = await sketchViews(translation, views, variant);
    if (sketches) branches.unshift({ when, sketches });
  }

  const singles: string[] = [];
  const likely = { parameter: [input.value, ...offered.filter((each) => typeof each === 'string'), ''], secret: [''] };
  for (const value of new Set(input.role === 'release' ? [] : likely[input.role])) {
    const verdict = await judge(translation, views, input, value, sketchesFor(value));
    if (verdict === 'wrong') return undefined;
    // What stands in for a missing default is no value that anyone would give.
    if (verdict === 'missing' && !(input.required && value === input.value)) singles.push(value);
  }
  const shows = usual.some(({ shape }) => signature(shape).includes(JSON.stringify(input.name)));
  const cases = [...singles, ...branches.map(({ when }) => when)];
  // A zero that only switches a setting off is missed less than a word.
  const hasWord = (list: readonly Case[]) => list.some((each) => typeof each === 'string' && !/^0s?$/.test(each));
  const wanted = offers.filter(hasWord).flat();
  return { input, cases, wanted, others: marked, hasEffect: shows } satisfies Hole;
}

/** `missing` if the checks turn away a value that the translation takes, and `wrong` if they should have. */
async function judge(
  { translate }: Translation,
  views: Views,
  input: Input,
  value: string,
  sketches: readonly Sketch[],
) {
  let verdict: 'right' | 'missing' = 'right';
  for (const [index, { shape, checks }] of sketches.entries()) {
    const values = withValue(views[index] ?? new Map(), input.name, value);
    const objects = (await translate(values))?.objects;
    if (!passes(checks, values)) verdict = objects ? 'missing' : verdict;
    else if (!isDeepStrictEqual(fill(shape, values), objects)) return 'wrong';
  }
  return verdict;
}

/** A hole that takes only a few values, each of which is translated. */
async function closedHole({ translate }: Translation, [defaults = new Map()]: Views, input: Input) {
  const usual = input.required ? 'true' : input.value;
  const cases: string[] = [];
  for (const value of [usual, ...alternativesTo(usual)]) {
    if (await translate(withValue(defaults, input.name, value))) cases.push(value);
  }
  return cases.length > 1 ? ({ input, cases, wanted: cases, hasEffect: true } satisfies Hole) : undefined;
}
