import { ACTION_NAMES, declaredName, PARAMETER_NAMES } from '../bundle/well-known.ts';
import { newClaim } from '../claims/claim.ts';
import { runOperation } from '../cnab/run.ts';
import { StowageError } from '../errors.ts';
import type { CredentialOptions } from './credentials.ts';
import type { Host } from './host.ts';
import { requireInstallation } from './installation.ts';
import { placeAgain } from './placement.ts';
import { prepare } from './prepare.ts';

export interface StatusOptions extends CredentialOptions {
  readonly json?: boolean;
}

/** Lets the installer print the state. It changes nothing, so it leaves no claim to hide the last real action. */
export async function status(host: Host, installation: string, options: StatusOptions): Promise<void> {
  const { current, last } = await requireInstallation(host, installation);
  const { bundle, bundleReference } = current;
  const action = declaredName(bundle.actions, ACTION_NAMES.status);
  const format = declaredName(bundle.parameters, PARAMETER_NAMES.statusFormat);
  if (!action || (options.json && !format)) {
    throw new StowageError(`bundle "${bundle.name}" cannot report its status${options.json ? ' as JSON' : ''}`, {
      hint: '"docker-app list" shows the result of its last action.',
    });
  }
  const parameters = { ...current.parameters, ...(format && { [format]: options.json ? 'json' : 'table' }) };
  const claim = newClaim({ installation, action, bundle, bundleReference, parameters }, last);
  const { kubernetes } = await placeAgain(host, current, options);
  const { operation, execution } = await prepare(host, claim, options, kubernetes?.cluster);
  await runOperation(operation, execution);
}
