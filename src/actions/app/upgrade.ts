import { deploy, previewDeploy } from '../deploy/deploy.ts';
import { type DeployOptions, inputsOf } from '../deploy/draft.ts';
import type { Plan } from '../deploy/preview.ts';
import type { Host } from '../host.ts';
import type { Revision } from '../records/history.ts';

export interface UpgradeOptions extends DeployOptions {
  /** The package or bundle to move to. By default the installed one stays. */
  readonly application?: string;
}

export async function upgrade(host: Host, installation: string, options: UpgradeOptions): Promise<Revision | Plan> {
  const request = upgradeRequest(installation, options);
  if (options.dryRun) return previewDeploy(host, request, inputsOf(options));
  return deploy(host, request, inputsOf(options));
}

export const upgradeRequest = (
  installation: string,
  { application, pull, insecureRegistries, verifyKeys, allowUnverified, signal }: UpgradeOptions,
) =>
  ({
    command: 'upgrade',
    installation,
    application,
    fetching: { pull, insecureRegistries, verifyKeys, allowUnverified, signal },
  }) as const;
