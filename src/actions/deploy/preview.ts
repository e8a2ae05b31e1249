import { StowageError } from '../../base/errors.ts';
import { execute } from '../../cnab/action/execute.ts';
import { isModifying } from '../../cnab/bundle/bundle.ts';
import { ACTION_NAMES, declaredName } from '../../cnab/bundle/well-known.ts';
import { newClaim } from '../../cnab/claims/claim.ts';
import type { Host } from '../host.ts';
import { warnOfUnmarkedSecrets } from '../installer/old-installer.ts';
import { prepare } from '../installer/prepare.ts';
import { type DeployRequest, type DraftOptions, draftClaim } from './draft.ts';

/** The status with which an installer that was asked for it says that there are changes. */
export const CHANGES_STATUS = 2;

/** Lets the installer print what the action would do. With `exitCode`, tells whether that is anything. */
export async function preview(host: Host, request: DeployRequest, options: DraftOptions): Promise<boolean> {
  const { claim: real, overridden, cluster, given, deployed } = await draftClaim(host, request, options);
  const { installation, bundle, bundleReference, parameters, custom } = real;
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
  const claim = newClaim({ installation, action, bundle, bundleReference, parameters, custom }, request.state.last);
  const { operation, execution } = await prepare(
    host,
    claim,
    { ...options, overridden, given, exactBuild: true },
    cluster,
  );
  warnOfUnmarkedSecrets(claim, deployed, operation, host.reporter.warn);
  const { status, exitStatus, error } = await execute(operation, execution);
  if (options.exitCode && status === 'failed' && exitStatus === CHANGES_STATUS) return true;
  if (error) throw error;
  return false;
}
