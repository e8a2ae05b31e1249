import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { StowageError } from '../../../src/base/errors.ts';
import { renderBytes } from '../../../src/templating/gotemplate/render.ts';
import { fromPlain } from '../../../src/templating/gotemplate/values.ts';
import { goContext } from '../../../src/templating/interpolate/context.ts';
import { buildOracle, hasGo } from '../../oracle/oracle.ts';
import * as any from './arbitraries.ts';

const seed = Number(process.env.SEED ?? 1);
const numRuns = Number(process.env.CASES ?? 2000);
/** Go before 1.22 refuses this; the examples cover it. */
const RANGE_OVER_INTEGER = /range can't iterate over -?\d+$/;

function render({ template, context, data, missingKey }) {
  try {
    const value = context ? goContext(context) : fromPlain(data);
    return { output: renderBytes({ file: 'case', text: template }, value, { missingKey }) };
  } catch (error) {
    if (!(error instanceof StowageError)) throw error;
    return { error: error.message };
  }
}

describe.skipIf(!hasGo())('Go and Stowage give the same bytes, or both fail', () => {
  let oracle: ReturnType<typeof buildOracle>;
  beforeAll(() => {
    oracle = buildOracle();
  }, 120_000);
  afterAll(() => oracle.remove());

  test.each([
    ['programs', any.program, 0.4],
    ['expressions', any.expression, 0.3],
    ['printf', any.printfCall, 0.8],
    ['stray tokens', any.soup, 0.02],
    ['number literals', any.numberSoup, 0.1],
    ['string literals', any.stringSoup, 0.3],
  ])('%s', (_, template, leastRendered) => {
    const missingKey = fc.constantFrom('default', 'default', 'error');
    const arbitrary = fc.oneof(
      fc.record({ template, missingKey, context: any.context }),
      fc.record({ template, missingKey, data: any.data }),
    );
    const cases = fc.sample(arbitrary, { seed, numRuns });
    const expected = oracle.render(cases);

    const differences = cases
      .map((one, index) => ({ ...one, go: expected[index], ours: render(one) }))
      .filter(({ go, ours }) => go.output !== ours.output && !RANGE_OVER_INTEGER.test(go.error))
      .sort((left, right) => left.template.length - right.template.length);
    expect(differences.slice(0, 5).map((difference) => JSON.stringify(difference))).toEqual([]);
    // Agreeing only on failures would prove little.
    expect(expected.filter(({ error }) => !error).length / numRuns).toBeGreaterThan(leastRendered);
  });
});
