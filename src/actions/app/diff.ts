import { previewDeploy } from '../deploy/deploy.ts';
import { inputsOf } from '../deploy/draft.ts';
import type { Host } from '../host.ts';
import { type UpgradeOptions, upgradeRequest } from './upgrade.ts';

export interface DiffOptions extends Omit<UpgradeOptions, 'wait' | 'timeout' | 'atomic' | 'dryRun'> {
  /** Ask the installer whether there are changes. Not every bundle can tell. */
  readonly exitCode?: boolean;
}

export interface Difference {
  /** Known only with `exitCode`. */
  readonly changed?: boolean;
}

/** Prints what an upgrade with the same options would change. It takes no lock and leaves no claim. */
export async function diff(host: Host, installation: string, options: DiffOptions): Promise<Difference> {
  const changed = await previewDeploy(host, upgradeRequest(installation, options), inputsOf(options));
  return options.exitCode ? { changed } : {};
}
