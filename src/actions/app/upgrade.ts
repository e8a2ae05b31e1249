import { StowageError } from '../../base/errors.ts';
import { type DeployOptions, deploy } from '../deploy/deploy.ts';
import type { DeployRequest } from '../deploy/draft.ts';
import type { Host } from '../host.ts';
import { livePlace, requireInstallation } from '../records/state.ts';
import { resolveSource } from '../share/source.ts';

export interface UpgradeOptions extends DeployOptions {
  /** The package or bundle to move to. By default the installed one stays. */
  readonly application?: string;
}

export async function upgrade(host: Host, installation: string, options: UpgradeOptions): Promise<void> {
  await deploy(host, { installation, command: 'upgrade' }, () => askUpgrade(host, installation, options), options);
}

export async function askUpgrade(host: Host, installation: string, options: UpgradeOptions): Promise<DeployRequest> {
  const state = await requireInstallation(host, installation);
  // With nothing to go back to, --atomic could only uninstall, which nobody expects of an upgrade.
  const basis = options.atomic ? state.deployed : livePlace(state);
  if (!basis) {
    throw new StowageError(`installation "${installation}" was never installed successfully`, {
      hint: 'Run "docker-app install" again.',
    });
  }
  const application = options.application || (options.pull ? basis.bundleReference : undefined);
  if (options.pull && !application) {
    throw new StowageError(
      `installation "${installation}" did not come from a reference, so there is nothing to pull`,
      {
        hint: 'Name one with --app-name.',
      },
    );
  }
  const source = application
    ? await resolveSource(host, application, options)
    : { bundle: basis.bundle, reference: basis.bundleReference };
  return { action: 'upgrade', installation, source, state, basis };
}
