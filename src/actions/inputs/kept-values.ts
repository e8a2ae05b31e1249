import { type Problem, throwProblems, type Warn } from '../../base/errors.ts';
import { own } from '../../base/json/value.ts';
import { didYouMean } from '../../base/text/nearest.ts';
import type { GivenValue } from '../../cnab/action/parameters.ts';
import type { Bundle } from '../../cnab/bundle/bundle.ts';
import type { Claim } from '../../cnab/claims/claim.ts';
import { groupsOf } from '../../package/parameters/values.ts';
import { notesOf } from '../store/notes.ts';
import { isPerAction } from './per-action.ts';
import { isPlacement } from './placement.ts';
import { earlierValue, isForDependency } from './values.ts';

export interface KeepOptions {
  /** Parameters, or groups of them, that go back to their defaults. */
  readonly unset?: readonly string[];
  /** All parameters go back to their defaults. The installation stays where it is. */
  readonly reset?: boolean;
}

const covers = (key: string, name: string) => name === key || groupsOf(name).includes(key);

/** What the user set earlier and the bundle still has. Everything else follows the bundle's present defaults. */
export function keptValues(earlier: Claim | undefined, bundle: Bundle, warn: Warn, options: KeepOptions = {}) {
  const { reset } = options;
  const unset = (options.unset ?? []).filter((key) => !isForDependency(bundle, key));
  const known = [...Object.keys(bundle.parameters ?? {}), ...Object.keys(earlier?.parameters ?? {})];
  throwProblems(
    unset.flatMap((key) => problemsOfUnset(key, known)),
    'invalid-value',
  );

  const kept = new Map<string, GivenValue>();
  if (!earlier?.parameters || reset) return kept;
  for (const name of notesOf(earlier).chosen ?? Object.keys(earlier.parameters)) {
    if (!Object.hasOwn(earlier.parameters, name) || isPerAction(name) || isPlacement(name)) continue;
    if (unset.some((key) => covers(key, name))) continue;
    if (own(bundle.parameters, name)) kept.set(name, earlierValue(earlier, name));
    else warn({ message: `the parameter "${name}" is gone from this version, and its value is dropped` });
  }
  return kept;
}

/** What a dependency's parent gave it. That holds until the parent gives it other values. */
export function keptFromParent(earlier: Claim | undefined, bundle: Bundle): Map<string, GivenValue> {
  const names = (notesOf(earlier).declared ?? []).filter(
    (name) => own(bundle.parameters, name) && Object.hasOwn(earlier?.parameters ?? {}, name),
  );
  return new Map(earlier && names.map((name) => [name, earlierValue(earlier, name)]));
}

function problemsOfUnset(key: string, known: readonly string[]): Problem[] {
  // The argument is not echoed, as what follows the sign may be a secret.
  if (key.includes('=')) return [{ message: '--unset takes a name without a value' }];
  if (isPlacement(key)) return [{ message: `cannot unset "${key}", as an installation stays where it is` }];
  if (known.some((name) => covers(key, name))) return [];
  const whole = known.find((name) => covers(name, key));
  if (whole) return [{ message: `cannot unset "${key}", which is a part of "${whole}"`, hint: 'Unset the whole.' }];
  return [{ message: `cannot unset "${key}", as the application has no such parameter`, hint: didYouMean(key, known) }];
}
