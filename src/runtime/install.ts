import { StowageError } from '../errors.ts';
import { type DeployOptions, deploy } from './deploy.ts';
import { exclusively } from './exclusive.ts';
import type { Host } from './host.ts';
import { checkInstallationName, readStanding } from './installation.ts';
import { resolveSource } from './source.ts';

export interface InstallOptions extends DeployOptions {
  /** The installation's name. By default it is the application's. */
  readonly name?: string;
}

export async function install(host: Host, application: string | undefined, options: InstallOptions): Promise<void> {
  const source = await resolveSource(host, application, options);
  const installation = options.name ?? (source.bundle ?? source.app.metadata).name;
  checkInstallationName(installation);

  await exclusively(host, installation, 'install', async () => {
    const standing = await readStanding(host, installation);
    if (standing.deployed) {
      throw new StowageError(`installation "${installation}" already exists on context "${host.target.name}"`, {
        hint: 'Change it with "docker-app upgrade", or choose another --name.',
      });
    }
    await deploy(host, { action: 'install', installation, source, standing }, options);
  });
}
