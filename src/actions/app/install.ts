import { deploy, previewDeploy } from '../deploy/deploy.ts';
import { type DeployOptions, inputsOf } from '../deploy/draft.ts';
import type { Plan } from '../deploy/preview.ts';
import type { Host } from '../host.ts';
import type { Revision } from '../records/history.ts';
import { checkInstallationName } from '../records/state.ts';
import { resolveSource } from '../share/source.ts';

export interface InstallOptions extends DeployOptions {
  /** The installation's name. By default it is the application's. */
  readonly name?: string;
  /** Upgrade the installation if it exists. */
  readonly upgrade?: boolean;
}

export async function install(
  host: Host,
  application: string | undefined,
  options: InstallOptions,
): Promise<Revision | Plan> {
  const source = await resolveSource(host, application, options);
  const installation = options.name ?? (source.bundle ?? source.app.metadata).name;
  checkInstallationName(installation);
  const request = { command: 'install', installation, source, orUpgrade: options.upgrade } as const;
  if (options.dryRun) return previewDeploy(host, request, inputsOf(options));
  return deploy(host, request, inputsOf(options));
}
