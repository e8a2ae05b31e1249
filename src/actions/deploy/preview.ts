import { StowageError } from '../../base/errors.ts';
import { execute } from '../../cnab/action/execute.ts';
import { isModifying } from '../../cnab/bundle/bundle.ts';
import { ACTION_NAMES, declaredName } from '../../cnab/bundle/well-known.ts';
import { type Claim, newClaim } from '../../cnab/claims/claim.ts';
import type { Host } from '../host.ts';
import type { PerActionOptions } from '../inputs/per-action.ts';
import { type PendingAction, prepare } from '../installer/prepare.ts';

/** The status with which an installer that was asked for it says that there are changes. */
export const CHANGES_STATUS = 2;

/** Lets the installer print what the action would do. With `exitCode`, tells whether that is anything. */
export async function preview(
  host: Host,
  real: PendingAction,
  last: Claim | undefined,
  { exitCode }: Pick<PerActionOptions, 'exitCode'>,
): Promise<boolean> {
  const { installation, bundle, bundleReference, parameters, custom } = real.claim;
  const action = declaredName(bundle.actions, [...ACTION_NAMES.diff, ...ACTION_NAMES.dryRun]);
  if (!action) {
    throw new StowageError(`bundle "${bundle.name}" has no preview, as it has no action "${ACTION_NAMES.dryRun[0]}"`, {
      hint: 'If it was made from a package, bundle that again.',
    });
  }
  if (isModifying(bundle, action)) {
    throw new StowageError(`the action "${action}" of bundle "${bundle.name}" modifies the installation`, {
      hint: 'It cannot serve as a preview.',
    });
  }
  const claim = newClaim({ installation, action, bundle, bundleReference, parameters, custom }, last);
  const { operation, execution } = await prepare(host, { ...real, claim, exactBuild: true });
  const { status, exitStatus, error } = await execute(operation, execution);
  if (exitCode && status === 'failed' && exitStatus === CHANGES_STATUS) return true;
  if (error) throw error;
  return false;
}
