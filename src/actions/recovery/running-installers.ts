import { join } from 'node:path';
import * as v from 'valibot';
import { sha256 } from '../../base/digest.ts';
import { errorMessage } from '../../base/errors.ts';
import { ProcessTable } from '../../base/locks/process-table.ts';
import type { Claim } from '../../cnab/claims/claim.ts';
import type { Host } from '../host.ts';
import { findContainers } from './orphans.ts';

/** Where to look for an installer's container if the process that runs it dies. */
const installerRunSchema = v.object({
  installation: v.string(),
  claimId: v.string(),
  context: v.string(),
  address: v.string(),
});

export type InstallerRun = v.InferOutput<typeof installerRunSchema>;

/** This machine's installers. Each store has a board of its own, since each may have an installation of one name. */
export async function installerRuns({ recordsFolder, clusterStore }: Host): Promise<ProcessTable<InstallerRun>> {
  const folder = clusterStore
    ? `installers-${sha256((await clusterStore.location()).name).slice(0, 12)}`
    : 'installers';
  return new ProcessTable(join(recordsFolder, folder), installerRunSchema);
}

export const installerRunOf = ({ installer }: Host, { installation, id }: Claim): InstallerRun => ({
  installation,
  claimId: id,
  context: installer.name,
  address: installer.endpoint.host,
});

/**
 * Every run of an installer's container goes through this, above all one that leaves no claim, such as `status`.
 * If its container outlasts it, the next command finds that container and removes it.
 */
export async function trackInstaller<T>(host: Host, claim: Claim, work: () => Promise<T>): Promise<T> {
  // A read-only or full store must not stop an action that records nothing. Any other fails on its claim.
  const posting = await (await installerRuns(host))
    .post(installerRunOf(host, claim))
    .catch((error: unknown) => void host.reporter.debug(errorMessage(error)));
  try {
    return await work();
  } finally {
    if (posting) await ((await isGone(host, claim)) ? posting.release() : posting.abandon());
  }
}

/** The driver cannot remove its container when the connection to the engine breaks. */
async function isGone(host: Host, claim: Claim): Promise<boolean> {
  return findContainers(await host.engine(), claim.id).then(
    (found) => found.length === 0,
    () => false,
  );
}
