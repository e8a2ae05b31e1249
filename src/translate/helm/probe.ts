import { isDeepStrictEqual } from 'node:util';
import { generalise, type Outcome } from './generalise.ts';
import { formsOf, type Hole, type Input, type Translate, withMarkers, withValue } from './input.ts';
import type { Kind } from './kinds.ts';
import { isWithin, type Judge, numberLimits, textLimits } from './limits.ts';
import { fill, signature } from './shape.ts';
import { constant, type Term, type Values } from './term.ts';

export interface Bench {
  readonly chart: string;
  readonly translate: Translate;
  /** Sets of values that between them bring out every object. */
  readonly views: readonly Values[];
  /** The holes found so far. */
  readonly holes: readonly Hole[];
}

export interface Finding {
  readonly hole: Hole;
  /** Whether the value shows in the objects at all. */
  readonly lands: boolean;
  /** Whether the default is treated like the other values. */
  readonly usual: boolean;
}

/** Text with a meaning of its own in keys that take any text. */
const KEYWORDS = ['', 'host', 'none', 'no', 'always', 'on-failure', 'root', 'ALL', 'NONE', 'latest', 'true'];

const ZERO = { pattern: '^[^1-9]*$', what: 'be zero' };

/** Tries an input as one kind of value: sees where a marker lands, and then which other values land the same way. */
export async function probe(bench: Bench, input: Input, term: Term, kind: Kind, serial: number) {
  const { chart, translate, holes } = bench;
  const fits = (value: string) => new RegExp(kind.syntax?.pattern ?? '').test(value);
  if (!input.required && input.value !== '' && !fits(input.value)) return undefined;

  const marker = kind.marker(serial);
  const draft: Hole = { input, term, kind, marker, bans: [], exceptions: [], refused: [] };
  const views = bench.views.map((view) => withMarkers(view, [...holes, draft]));
  const outcomes = await Promise.all(views.map(translate));
  if (!outcomes.every((outcome) => outcome !== undefined)) return undefined;
  const forms = formsOf([...holes, draft], chart);
  const shapes = outcomes.map((outcome, index) => generalise(outcome, forms, views[index] ?? new Map()));

  async function judge(value: string): ReturnType<Judge> {
    for (const [index, view] of views.entries()) {
      const values = withValue(view, input.name, value);
      const outcome = await translate(values);
      if (!outcome) return 'refused';
      if (!fits(value) || !isDeepStrictEqual(fill(shapes[index], values), outcome.objects)) return 'differs';
    }
    return 'holds';
  }

  // A value that leaves a trace which no term explains would differ for any other marker.
  if ((await judge(kind.marker(serial + 2))) !== 'holds') return undefined;
  for (const sample of kind.samples ?? []) if ((await judge(sample)) === 'differs') return undefined;
  const isImage = new RegExp(`"image":"[^"]*${serial}`).test(JSON.stringify(outcomes));
  const taken = ['0', '1', ...numbersIn(outcomes).filter((number) => number !== marker)];
  const limits =
    kind.family === 'text'
      ? await textLimits(marker, input, isImage, async (value) => (fits(value) ? judge(value) : 'holds'))
      : kind.family === 'number'
        ? await numberLimits(Number(marker), taken, judge)
        : { bans: [] };

  const hasDefault = input.role === 'parameter' && !input.required;
  const singles = { text: KEYWORDS, number: taken, amount: ['0', '0s'] }[kind.family].filter(fits);
  const exceptions: Term[] = [];
  const refused: Term[] = [];
  let usual = true;
  for (const value of new Set(
    { parameter: [...(hasDefault ? [input.value] : []), ...singles], secret: [''], release: [] }[input.role],
  )) {
    const isDefault = hasDefault && value === input.value;
    const twin = holes.find((other) => other.kind && other.marker === value);
    if (!isDefault && !isWithin(limits, value) && !twin) continue;
    const verdict = await judge(value);
    if (verdict === 'holds' && isWithin(limits, value)) continue;
    if (verdict === 'refused' && isImage && value !== '') continue;
    if (isDefault) usual = false;
    (verdict === 'refused' ? refused : exceptions).push(twin?.term ?? constant(value));
  }
  // Zero has more spellings than could be listed.
  const zeros = kind.family === 'amount' && exceptions.length + refused.length > Number(!usual) ? [ZERO] : [];
  const lands = shapes.some((shape) => signature(shape).includes(JSON.stringify(term.go).slice(1, -1)));
  const isInert = kind.family === 'text' && limits.bans.length + exceptions.length + refused.length === 0;
  if (!lands && !isInert) return undefined;
  return {
    hole: { ...draft, ...limits, bans: [...limits.bans, ...zeros], exceptions, refused },
    lands,
    usual,
  } satisfies Finding;
}

/** Two ports that are equal may be merged, or be an error. */
function numbersIn(outcomes: readonly Outcome[]): string[] {
  const numbers = new Set<string>();
  JSON.stringify(outcomes, (key, value) => {
    if (typeof value === 'number' && /port|target|published/i.test(key)) numbers.add(String(value));
    return value;
  });
  return [...numbers];
}
