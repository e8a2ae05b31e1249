import { declaredName, PARAMETER_NAMES } from '../bundle/well-known.ts';
import { newClaim } from '../claims/claim.ts';
import { newResult } from '../claims/result.ts';
import { recordOperation } from '../cnab/run.ts';
import { errorMessage, StowageError } from '../errors.ts';
import type { CredentialOptions } from './credentials.ts';
import { exclusively } from './exclusive.ts';
import type { Host } from './host.ts';
import { requireInstallation } from './installation.ts';
import { asCustom, notesOf } from './notes.ts';
import { placeAgain } from './placement.ts';
import { prepare } from './prepare.ts';

export interface UninstallOptions extends CredentialOptions {
  /** Give the installation up even if its installer fails or cannot be run. */
  readonly force?: boolean;
  /** Also delete the data in named volumes. */
  readonly volumes?: boolean;
}

export const uninstall = (host: Host, installation: string, options: UninstallOptions): Promise<void> =>
  exclusively(host, installation, 'uninstall', () => remove(host, installation, options));

async function remove(host: Host, installation: string, options: UninstallOptions): Promise<void> {
  const { current, last } = await requireInstallation(host, installation, options);
  const { bundle, bundleReference } = current;
  const custom = options.driver ? asCustom({ ...notesOf(current), driver: options.driver }) : current.custom;
  const removal = declaredName(bundle.parameters, PARAMETER_NAMES.removeVolumes);
  if (options.volumes && !removal) throw new StowageError(`bundle "${bundle.name}" does not take --volumes`);
  const parameters = { ...current.parameters, ...(removal && { [removal]: options.volumes === true }) };
  const claim = newClaim({ installation, action: 'uninstall', bundle, bundleReference, parameters, custom }, last);
  try {
    const { kubernetes } = await placeAgain(host, current, options);
    const { operation, execution } = await prepare(host, claim, options, kubernetes?.cluster);
    await recordOperation(host.claims, claim, operation, execution);
  } catch (error) {
    if (!options.force || host.cancellation?.().aborted) throw error;
    const outcome = { status: 'failed', message: errorMessage(error), custom: asCustom({ forced: true }) } as const;
    await host.claims.saveClaim(claim);
    await host.claims.saveResult(newResult(claim, outcome, await host.claims.findLastResult(claim.id)));
    host.reporter.warn({ message: errorMessage(error) });
    host.reporter.warn({
      message: `"${installation}" is recorded as uninstalled, but parts of it may still be running`,
    });
  }
}
