import { rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { sha256 } from '../../base/digest.ts';
import { StowageError } from '../../base/errors.ts';
import { writeFileAtomic } from '../../base/files/atomic.ts';
import { makePrivateFolder } from '../../base/files/folders.ts';
import { readIfPresent } from '../../base/files/read.ts';
import { didYouMean } from '../../base/text/nearest.ts';
import { type Host, withLocalStore } from '../host.ts';
import type { LocationChoice, StoreLocation } from '../store/cluster/location.ts';
import { installedDependencies } from './dependencies.ts';
import { readState } from './state.ts';

const redirectFile = ({ recordsFolder }: Host, name: string) => join(recordsFolder, 'moved', sha256(name));

export const flagsFor = (namespace: string | undefined): string =>
  `--store cluster ${namespace ? `-n ${namespace}` : '-o swarm'}`;

/** Where this machine moved an installation's records to, if it did. */
export function readRedirect(host: Host, name: string): LocationChoice | undefined {
  const namespace = readIfPresent(redirectFile(host, name))?.toString();
  if (namespace === undefined) return undefined;
  return namespace ? { orchestrator: 'kubernetes', kubernetesNamespace: namespace } : { orchestrator: 'swarm' };
}

/** Notes on this machine where an installation's records went, so that the local store need not ask any cluster. */
export async function leaveRedirect(host: Host, name: string, location: StoreLocation | undefined): Promise<void> {
  const file = redirectFile(host, name);
  if (!location) return rm(file, { force: true });
  await makePrivateFolder(dirname(file));
  await writeFileAtomic(file, location.kubernetes?.namespace ?? '');
}

/** What to do about an installation that this store lacks, if the other store is known to have it. */
async function otherStoreHint(host: Host, name: string): Promise<string | undefined> {
  if (!host.clusterStore) {
    const redirect = readRedirect(host, name);
    return redirect && `Its records were moved to the cluster: give ${flagsFor(redirect.kubernetesNamespace)}.`;
  }
  const local = await readState(withLocalStore(host), name).catch(() => undefined);
  const move = `docker-app store move ${name} --to cluster`;
  return local?.current && `This machine has its records: give --store local, or run "${move}".`;
}

/** Throws if the store has no record of the installation and there is more to say than that. */
export async function explainAbsence(host: Host, name: string): Promise<void> {
  const hint = await otherStoreHint(host, name);
  if ((!host.clusterStore && !hint) || (await host.claims.listClaims(name)).length > 0) return;
  // An install that a dependency held up has left only the records of its dependencies.
  if ((await installedDependencies(host, name)).length > 0) return;
  const location = await host.clusterStore?.location();
  throw new StowageError(`there is no installation "${name}" in ${location?.name ?? 'the local store'}`, {
    code: 'not-found',
    hint:
      hint ??
      didYouMean(name, await host.claims.listInstallations()) ??
      'Give the -o and -n that it was installed with.',
  });
}

/** It may be a namesake on another orchestrator or in another namespace, so this stops nothing. */
async function warnOfNamesake(host: Host, name: string): Promise<void> {
  const hint = await otherStoreHint(host, name);
  if (!hint || (await host.claims.listClaims(name)).length > 0) return;
  host.reporter.warn({ message: `the other store already has an installation "${name}"`, hint });
}

/** Only an install can go ahead without records in this store. */
export const checkStore = (host: Host, name: string, command: string): Promise<void> =>
  (command === 'install' ? warnOfNamesake : explainAbsence)(host, name);
