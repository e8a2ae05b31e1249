import { StowageError } from '../../base/errors.ts';
import { type DeployOptions, deploy } from '../deploy/deploy.ts';
import type { DeployRequest } from '../deploy/draft.ts';
import type { Host } from '../host.ts';
import { checkInstallationName, readState } from '../records/state.ts';
import { resolveSource } from '../share/source.ts';

export interface InstallOptions extends DeployOptions {
  /** The installation's name. By default it is the application's. */
  readonly name?: string;
  /** Upgrade the installation if it exists. */
  readonly upgrade?: boolean;
}

export async function install(host: Host, application: string | undefined, options: InstallOptions): Promise<void> {
  const source = await resolveSource(host, application, options);
  const installation = options.name ?? (source.bundle ?? source.app.metadata).name;
  checkInstallationName(installation);

  const ask = async (): Promise<DeployRequest> => {
    const state = await readState(host, installation);
    const basis = state.deployed;
    if (basis && !options.upgrade) {
      throw new StowageError(`installation "${installation}" already exists on context "${host.target.name}"`, {
        hint: 'Change it with "docker-app upgrade", or choose another --name.',
      });
    }
    return { action: basis ? 'upgrade' : 'install', installation, source, state, basis };
  };
  await deploy(host, { installation, command: 'install' }, ask, options);
}
