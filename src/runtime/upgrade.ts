import { StowageError } from '../errors.ts';
import { type DeployOptions, deploy } from './deploy.ts';
import { exclusively } from './exclusive.ts';
import type { Host } from './host.ts';
import { requireInstallation } from './installation.ts';
import { resolveSource } from './source.ts';

export interface UpgradeOptions extends DeployOptions {
  /** The package or bundle to move to. By default the installed one stays. */
  readonly application?: string;
}

export async function upgrade(host: Host, installation: string, options: UpgradeOptions): Promise<void> {
  await exclusively(host, installation, 'upgrade', async () => {
    const standing = await requireInstallation(host, installation);
    const { deployed } = standing;
    if (!deployed) {
      throw new StowageError(`installation "${installation}" was never installed successfully`, {
        hint: 'Run "docker-app install" again.',
      });
    }
    const application = options.application || (options.pull ? deployed.bundleReference : undefined);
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
      : { bundle: deployed.bundle, reference: deployed.bundleReference };
    await deploy(host, { action: 'upgrade', installation, source, standing }, options);
  });
}
