import type { TemplateBudget } from '../budget.ts';
import type { Definition } from './functions/definition.ts';
import { isKind, type Value } from './values.ts';

/** Runs a function, and pays for the text and the items that it goes through. */
export function runWithin(budget: TemplateBudget, definition: Definition, args: readonly Value[]): Value {
  const { run, picks, longest } = definition;
  if (picks) return run(...args);
  for (const arg of args) {
    payFor(budget, arg);
    // Most functions go through their text character by character.
    if (typeof arg === 'string') budget.step(arg.length >> 1);
  }
  budget.expect(longest?.(...args) ?? 0);
  const result = run(...args);
  payFor(budget, result);
  return result;
}

function payFor(budget: TemplateBudget, value: Value): void {
  budget.step();
  if (typeof value === 'string') budget.make(value.length);
  else if (isKind(value, 'slice')) for (const item of [...value.items, ...(value.spare ?? [])]) payFor(budget, item);
  else if (isKind(value, 'map') || isKind(value, 'struct')) {
    for (const [key, member] of value.entries) {
      budget.make(key.length);
      payFor(budget, member);
    }
  }
}
