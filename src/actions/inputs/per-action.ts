import { StowageError } from '../../base/errors.ts';
import type { GivenValue } from '../../cnab/action/parameters.ts';
import type { Bundle } from '../../cnab/bundle/bundle.ts';
import { declaredName, PARAMETER_NAMES } from '../../cnab/bundle/well-known.ts';
import { parseDuration } from '../../compose/syntax/units.ts';
import type { ResolveImage } from '../../package/installer/contract.ts';
import type { ServiceImages } from '../../package/installer/reports.ts';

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
  /** When an image's tag is looked up: `always`, the default, only where it has `changed`, or `never`. */
  readonly resolveImage?: ResolveImage;
  /** Volumes, or folders of the nodes, whose data is given up if their services cannot reach it. */
  readonly startAfresh?: readonly string[];
  /** Take over what another installation of the same name runs. */
  readonly adopt?: boolean;
}

/** What a rollback brings back besides a bundle and its values. */
export interface Restoration {
  readonly images: ServiceImages;
  readonly skipJobs: boolean;
}

export interface PerActionOptions extends RolloutOptions {
  readonly atomic?: boolean;
  readonly exitCode?: boolean;
}

const { wait, timeout, color, exitCode, resolveImage, startAfresh, adopt, restoredImages, skipJobs } = PARAMETER_NAMES;
const PER_ACTION: readonly string[] = [
  wait,
  timeout,
  color,
  exitCode,
  resolveImage,
  startAfresh,
  adopt,
  restoredImages,
  skipJobs,
].flat();

export const isPerAction = (name: string): boolean => PER_ACTION.includes(name);

export const canWait = (bundle: Bundle): boolean => declaredName(bundle.parameters, wait) !== undefined;

export function checkTimeout({ timeout: text }: RolloutOptions): void {
  if (text === undefined || (parseDuration(text) ?? 0) > 0) return;
  throw new StowageError(`--timeout must be a duration above zero, got "${text}"`, {
    code: 'invalid-value',
    hint: 'Write it with a unit, as in 90s, 5m or 1h30m.',
  });
}

/** The name under which a bundle takes the parameter that a flag stands for. */
export function parameterFor(bundle: Bundle, names: readonly string[], flag: string): string {
  const name = declaredName(bundle.parameters, names);
  if (name) return name;
  throw new StowageError(`bundle "${bundle.name}" does not take ${flag}, as it has no parameter "${names[0]}"`, {
    code: 'invalid-value',
    hint: 'Leave the flag out, or bundle its package again.',
  });
}

/** The built-in parameters that stand for the options. */
export function perActionValues(
  bundle: Bundle,
  options: PerActionOptions,
  restoration?: Restoration,
): Map<string, GivenValue> {
  const values = new Map<string, GivenValue>();
  const give = (names: readonly string[], origin: string, value: string | boolean) =>
    values.set(parameterFor(bundle, names, origin), { value, origin });
  const offer = (names: readonly string[], origin: string, value: string | boolean) =>
    declaredName(bundle.parameters, names) && give(names, origin, value);
  if (options.atomic) give(wait, '--atomic', true);
  else if (options.wait) give(wait, '--wait', true);
  else if (options.timeout) give(wait, '--timeout', true);
  if (options.timeout) give(timeout, '--timeout', options.timeout);
  if (options.exitCode) give(exitCode, '--exit-code', true);
  if (options.resolveImage) give(resolveImage, '--resolve-image', options.resolveImage);
  if (options.startAfresh?.length) give(startAfresh, '--start-afresh', options.startAfresh.join(','));
  if (options.color) offer(color, 'the terminal', true);
  // An installer without the parameter takes over whatever it finds.
  if (options.adopt) offer(adopt, '--adopt', true);
  if (restoration) {
    offer(restoredImages, 'the rollback', JSON.stringify(restoration.images));
    offer(skipJobs, 'the rollback', restoration.skipJobs);
  }
  return values;
}
