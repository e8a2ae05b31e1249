import { preview } from '../deploy/preview.ts';
import type { Host } from '../host.ts';
import { explainAbsence } from '../records/other-store.ts';
import { askUpgrade, type UpgradeOptions } from './upgrade.ts';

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
  await explainAbsence(host, installation);
  const changed = await preview(host, await askUpgrade(host, installation, options), options);
  return options.exitCode ? { changed } : {};
}
