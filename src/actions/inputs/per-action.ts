import { StowageError } from '../../base/errors.ts';
import type { GivenValue } from '../../cnab/action/parameters.ts';
import type { Bundle } from '../../cnab/bundle/bundle.ts';
import { declaredName, PARAMETER_NAMES } from '../../cnab/bundle/well-known.ts';
import { parseDuration } from '../../compose/syntax/units.ts';

/** How one action is to run. The next one inherits none of it. */
export interface RolloutOptions {
  /** Succeed only when the new version is healthy. */
  readonly wait?: boolean;
  /** How long to wait, such as `90s`. It implies `wait`. */
  readonly timeout?: string;
  /** The output goes to a terminal that shows colours. */
  readonly color?: boolean;
  /** Print the plan, and change and record nothing. */
  readonly dryRun?: boolean;
}

export interface PerActionOptions extends RolloutOptions {
  readonly atomic?: boolean;
  readonly exitCode?: boolean;
}

const { wait, timeout, color, exitCode } = PARAMETER_NAMES;
const PER_ACTION: readonly string[] = [...wait, ...timeout, ...color, ...exitCode];

export const isPerAction = (name: string): boolean => PER_ACTION.includes(name);

export const canWait = (bundle: Bundle): boolean => declaredName(bundle.parameters, wait) !== undefined;

export function checkTimeout({ timeout: text }: RolloutOptions): void {
  if (text === undefined || (parseDuration(text) ?? 0) > 0) return;
  throw new StowageError(`--timeout must be a duration above zero, got "${text}"`, {
    code: 'invalid-value',
    hint: 'Write it with a unit, as in 90s, 5m or 1h30m.',
  });
}

/** The built-in parameters that stand for the options. */
export function perActionValues(bundle: Bundle, options: PerActionOptions): Map<string, GivenValue> {
  const values = new Map<string, GivenValue>();
  const give = (names: readonly string[], origin: string, value: string | boolean) => {
    const name = declaredName(bundle.parameters, names);
    if (!name) {
      throw new StowageError(`bundle "${bundle.name}" does not take ${origin}, as it has no parameter "${names[0]}"`, {
        code: 'invalid-value',
        hint: 'Leave the flag out, or bundle its package again.',
      });
    }
    values.set(name, { value, origin });
  };
  if (options.atomic) give(wait, '--atomic', true);
  else if (options.wait) give(wait, '--wait', true);
  else if (options.timeout) give(wait, '--timeout', true);
  if (options.timeout) give(timeout, '--timeout', options.timeout);
  if (options.exitCode) give(exitCode, '--exit-code', true);
  if (options.color && declaredName(bundle.parameters, color)) give(color, 'the terminal', true);
  return values;
}
