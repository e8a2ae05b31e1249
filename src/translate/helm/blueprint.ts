import { isDeepStrictEqual } from 'node:util';
import { generalise } from './generalise.ts';
import { formsOf, type Hole, type Translate, withMarkers, withValue } from './input.ts';
import { either, fill, isMet, type Shape, type Test } from './shape.ts';
import type { Values } from './term.ts';

/** The objects for all values that the holes allow. */
export interface Blueprint {
  readonly shape: Shape;
  readonly holes: readonly Hole[];
  /** Combinations that the translation refuses. */
  readonly conflicts: readonly (readonly Decision[])[];
}

export interface Decision {
  readonly hole: Hole;
  readonly test: Test;
  readonly met: boolean;
}

/** Each combination of exceptions is translated. */
const MAX_COMBINATIONS = 256;

/** Puts the holes together. Gives up those that spoil the objects for the defaults. */
export async function drawBlueprint(chart: string, found: readonly Hole[], defaults: Values, translate: Translate) {
  const expected = (await translate(defaults))?.objects;
  const attempt = async (holes: readonly Hole[]) => {
    const drawn = await draw(chart, holes, defaults, translate);
    const refused = drawn?.conflicts.some((all) => all.every(({ test, met }) => isMet(test, defaults) === met));
    return drawn && !refused && isDeepStrictEqual(fill(drawn.shape, defaults), expected) ? drawn : undefined;
  };
  const holes = withinBudget(found, defaults);
  const whole = await attempt(holes);
  if (whole) return whole;
  let best = await attempt([]);
  for (const hole of holes) best = (await attempt([...(best?.holes ?? []), hole])) ?? best;
  if (!best) throw new Error('the translation gave two results for the same values');
  return best;
}

/** Switches and defaults come first. An exception that is not afforded is refused. */
function withinBudget(found: readonly Hole[], defaults: Values): Hole[] {
  const needed = ({ kind, term, exceptions }: Hole) =>
    exceptions.filter((equals) => !kind || isMet({ term, equals }, defaults));
  let combinations = 1;
  const afford = (factor: number) => {
    if (combinations * factor > MAX_COMBINATIONS) return false;
    combinations *= factor;
    return true;
  };
  return found
    .filter((hole) => afford(needed(hole).length + 1))
    .map((hole) => {
      const kept = needed(hole);
      if (afford((hole.exceptions.length + 1) / (kept.length + 1))) return hole;
      const dropped = hole.exceptions.filter((exception) => !kept.includes(exception));
      return { ...hole, exceptions: kept, refused: [...hole.refused, ...dropped] };
    });
}

async function draw(chart: string, holes: readonly Hole[], defaults: Values, translate: Translate) {
  const markers = withMarkers(defaults, holes);
  const forms = formsOf(holes, chart);
  const conflicts: (readonly Decision[])[] = [];

  async function branch(
    rest: readonly Omit<Decision, 'met'>[],
    values: Values,
    made: readonly Decision[],
  ): Promise<Shape | undefined> {
    const [next, ...later] = rest;
    if (!next) {
      const outcome = await translate(values);
      if (!outcome) conflicts.push(made);
      return outcome && generalise(outcome, forms, markers);
    }
    const { hole, test } = next;
    const chosen = withValue(values, hole.input.name, test.equals.evaluate(values));
    const others = later.filter((each) => each.hole !== hole);
    const met = await branch(others, chosen, [...made, { ...next, met: true }]);
    const unmet = await branch(later, values, [...made, { ...next, met: false }]);
    return met && unmet ? either(test, met, unmet) : (met ?? unmet);
  }

  const tests = holes.flatMap((hole) => hole.exceptions.map((equals) => ({ hole, test: { term: hole.term, equals } })));
  const shape = await branch(tests, markers, []);
  return shape && ({ shape, holes, conflicts } satisfies Blueprint);
}
