import { StowageError } from '../../../base/errors.ts';
import { sizeOf } from '../../budget.ts';
import type { Translated } from './input.ts';

/** Each input is tried with several translations of the whole project, so the work is their product. */
const MAX_EFFORT = 10_000_000;
const MAX_INPUTS = 2000;

const HINT = 'Write the chart with --render, which builds the parameters in.';

/** How many times the objects fit in the limit. */
export const affordableTrials = (usual: Translated | undefined): number =>
  Math.floor(MAX_EFFORT / sizeOf(usual?.objects).values);

export function checkInputCount(count: number): void {
  if (count <= MAX_INPUTS) return;
  const message = `the chart would have more than the limit of ${MAX_INPUTS.toLocaleString('en')} values`;
  throw new StowageError(message, { hint: HINT });
}

/** Refuses before the work starts. */
export function checkEffort(trials: number, usual: Translated | undefined): void {
  const most = affordableTrials(usual);
  if (trials <= most) return;
  const message = `the chart needs ${trials} trials of its parameters, and the limit for an application of this size is ${most}`;
  throw new StowageError(message, { place: usual?.project.placeOf(['services']), hint: HINT });
}
