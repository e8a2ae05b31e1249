import { isDeepStrictEqual } from 'node:util';
import { ALWAYS, type Condition, depending, isOneOf, NEVER } from './condition.ts';
import { type Hole, markedAs } from './discover.ts';
import { affordableTrials, checkEffort } from './effort.ts';
import { type Case, type Check, isInCase, passes, type Translation, termOfInput, withValue } from './input.ts';
import { either, fill, type Shape } from './shape.ts';
import { type Marked, type Sketch, sketch } from './sketch.ts';
import { isConstant, type Values } from './term.ts';

/** The objects for all values of the holes that pass the checks. */
export interface Blueprint {
  readonly shape: Shape;
  readonly checks: readonly Check[];
  readonly holes: readonly Hole[];
}

/** Each combination of cases is translated. A very large application gets fewer. */
const MAX_COMBINATIONS = 256;

/** Puts the holes together. Gives up those that spoil the objects for the defaults. */
export async function drawBlueprint(translation: Translation, found: readonly Hole[], defaults: Values) {
  const attempt = async (holes: readonly Hole[]) => {
    const drawn = await draw(translation, holes, defaults);
    const values = new Map([...defaults, ...holes.flatMap(markerIfRequired)]);
    const expected = (await translation.translate(values))?.objects;
    const isRight = drawn && passes(drawn.checks, values) && isDeepStrictEqual(fill(drawn.shape, values), expected);
    return isRight ? drawn : undefined;
  };
  const usual = await translation.translate(defaults);
  const most = Math.min(MAX_COMBINATIONS, affordableTrials(usual));
  const holes = withinBudget(translation.chart, found, defaults, most);
  const whole = await attempt(holes);
  if (whole) return whole;
  checkEffort(holes.length, usual);
  let best = await attempt([]);
  for (const hole of holes) best = (await attempt([...(best?.holes ?? []), hole])) ?? best;
  if (!best) throw new Error('the translation gave two results for the same values');
  return best;
}

/** An input with no default is tried with its marker. */
const markerIfRequired = ({ input, others }: Hole) =>
  input.required && others ? [[input.name, others.kind.marker(others.serial)] as const] : [];

/** Switches and defaults come first, and then the holes take turns. The checks refuse a case that is left out. */
function withinBudget(chart: string, found: readonly Hole[], defaults: Values, most: number): Hole[] {
  const kept = new Map<Hole, readonly Case[]>();
  const branches = ({ others }: Hole, cases: readonly Case[]) => cases.length + (others ? 1 : 0);
  function afford(hole: Hole, cases: readonly Case[]): void {
    const wanted = [...new Map(kept).set(hole, cases)];
    const combinations = wanted.reduce((product, each) => product * branches(...each), 1);
    if (combinations <= most) kept.set(hole, cases);
  }

  for (const hole of found) {
    const term = termOfInput(chart, hole.input);
    const ofDefault = hole.cases.filter((each) => isInCase(term, each).evaluate(defaults)).slice(0, 1);
    afford(hole, hole.others ? ofDefault : hole.cases);
  }
  for (const listOf of [({ wanted }: Hole) => wanted, ({ cases }: Hole) => cases]) {
    const turns = Math.max(0, ...found.map((hole) => listOf(hole).length));
    for (let turn = 0; turn < turns; turn++) {
      for (const [hole, cases] of kept) {
        const withNext = hole.cases.filter((each) => each === listOf(hole)[turn] || cases.includes(each));
        afford(hole, withNext);
      }
    }
  }
  return [...kept].map(([hole, cases]) => ({ ...hole, cases }));
}

/** What some of the combinations give. */
interface Drawing {
  /** Nothing if the translation refuses them all. */
  readonly shape?: Shape;
  /** By what each says and tests, so that a check which all combinations share is written once. */
  readonly checks: ReadonlyMap<string, Check>;
  /** Which of them the translation takes. */
  readonly valid: Condition;
}

async function draw(translation: Translation, holes: readonly Hole[], defaults: Values) {
  const termOf = ({ input }: Hole) => termOfInput(translation.chart, input);

  /** Decides the holes one by one, and sketches once all are decided. */
  async function decide(undecided: readonly Hole[], values: Values, marked: readonly Marked[]): Promise<Drawing> {
    const [hole, ...later] = undecided;
    if (!hole) return drawingOf(await sketch(translation, values, marked));
    const { input, others } = hole;
    const [first, ...rest] = hole.cases;
    if (first === undefined) return decide(later, values, others ? [...marked, others] : marked);

    const met =
      typeof first === 'string'
        ? await decide(later, withValue(values, input.name, first), marked)
        : await decide(later, values, others ? [...marked, markedAs(others, first)] : marked);
    if (!others && rest.length === 0) return met;
    const unmet = await decide([{ ...hole, cases: rest }, ...later], values, marked);
    return joined(isInCase(termOf(hole), first), met, unmet);
  }

  const { shape, checks, valid } = await decide(holes, defaults, []);
  const choices = holes
    .filter(({ others }) => !others)
    .map((hole): Check => {
      const words = hole.cases.filter((each) => typeof each === 'string');
      const message = `it must be ${words.map((word) => JSON.stringify(word)).join(' or ')}`;
      return { condition: isOneOf(termOf(hole), words), message };
    });
  const conflict = isConstant(valid) ? [] : [{ condition: valid, message: 'no valid application comes of that' }];
  return shape && ({ shape, holes, checks: [...choices, ...checks.values(), ...conflict] } satisfies Blueprint);
}

function drawingOf(sketched: Sketch | undefined): Drawing {
  if (!sketched) return { checks: new Map(), valid: NEVER };
  const entries = sketched.checks.map(
    ({ message, condition }) => [message + condition.go, { message, condition, inputs: condition.inputs }] as const,
  );
  return { shape: sketched.shape, checks: new Map(entries), valid: ALWAYS };
}

function joined(test: Condition, met: Drawing, unmet: Drawing): Drawing {
  const valid = depending(test, met.valid, unmet.valid);
  if (!met.shape || !unmet.shape) return { ...(met.shape ? met : unmet), valid };
  const checks = [...new Map([...unmet.checks, ...met.checks])].map(([id, check]) => {
    const [ifMet, ifUnmet] = [met, unmet].map((side) => side.checks.get(id)?.condition);
    return [id, { ...check, condition: depending(test, ifMet ?? ALWAYS, ifUnmet ?? ALWAYS) }] as const;
  });
  return { shape: either(test, met.shape, unmet.shape), checks: new Map(checks), valid };
}
