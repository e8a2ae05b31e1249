import { join } from 'node:path';
import type Dockerode from 'dockerode';
import * as v from 'valibot';
import { sha256 } from '../../base/digest.ts';
import { errorMessage } from '../../base/errors.ts';
import { ProcessTable } from '../../base/locks/process-table.ts';
import type { Engine } from '../../clients/docker/engine.ts';
import type { Claim } from '../../cnab/claims/claim.ts';
import { CLAIM_LABEL } from '../drivers/container.ts';
import type { Host } from '../host.ts';

/** Where to look for an installer's container if the process that runs it dies. */
const installerRunSchema = v.object({
  installation: v.string(),
  claimId: v.string(),
  context: v.string(),
  address: v.string(),
});

export type InstallerRun = v.InferOutput<typeof installerRunSchema>;

/** This machine's installers. Each store has a table of its own, since each may have an installation of one name. */
export async function installerRuns({ recordsFolder, clusterStore }: Host): Promise<ProcessTable<InstallerRun>> {
  const folder = clusterStore
    ? `installers-${sha256((await clusterStore.location()).name).slice(0, 12)}`
    : 'installers';
  return new ProcessTable(join(recordsFolder, folder), installerRunSchema);
}

export const installerRunOf = ({ installerContext }: Host, { installation, id }: Claim): InstallerRun => ({
  installation,
  claimId: id,
  context: installerContext.name,
  address: installerContext.endpoint.host,
});

/**
 * Every run of an installer's container goes through this, above all one that leaves no claim, such as `status`.
 * If its container outlasts it, the next command finds that container and removes it.
 */
export async function trackInstaller<T>(host: Host, claim: Claim, work: () => Promise<T>): Promise<T> {
  // A read-only or full store must not stop an action that records nothing. Any other fails on its claim.
  const entry = await (await installerRuns(host))
    .post(installerRunOf(host, claim))
    .catch((error: unknown) => void host.reporter.debug(errorMessage(error)));
  try {
    return await work();
  } finally {
    if (entry) await ((await isGone(host, claim)) ? entry.release() : entry.abandon());
  }
}

/** The driver cannot remove its container when the connection to the engine breaks. */
async function isGone(host: Host, claim: Claim): Promise<boolean> {
  return findContainers(await host.engine(), claim.id).then(
    (found) => found.length === 0,
    () => false,
  );
}

export async function findContainers({ client }: Engine, claimId: string): Promise<Dockerode.Container[]> {
  const found = await client.listContainers({ all: true, filters: { label: [`${CLAIM_LABEL}=${claimId}`] } });
  return found.map(({ Id }) => client.getContainer(Id));
}
