import { previewDeploy } from '../deploy/deploy.ts';
import { inputsOf } from '../deploy/draft.ts';
import type { Plan } from '../deploy/preview.ts';
import type { Host } from '../host.ts';
import { type UpgradeOptions, upgradeRequest } from './upgrade.ts';

export interface DiffOptions extends Omit<UpgradeOptions, 'wait' | 'timeout' | 'atomic' | 'dryRun'> {
  /** Insist on `changed`: a bundle that cannot tell is refused. */
  readonly exitCode?: boolean;
}

/** What an upgrade with the same options would change. It takes no lock and leaves no claim. */
export function diff(host: Host, installation: string, options: DiffOptions): Promise<Plan> {
  return previewDeploy(host, upgradeRequest(installation, options), inputsOf(options));
}
