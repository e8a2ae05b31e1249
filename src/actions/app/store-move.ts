import { StowageError, throwProblems } from '../../base/errors.ts';
import { own } from '../../base/json/value.ts';
import { didYouMean } from '../../base/text/nearest.ts';
import { declaredName, PARAMETER_NAMES } from '../../cnab/bundle/well-known.ts';
import type { Claim } from '../../cnab/claims/claim.ts';
import { FileBackend } from '../../cnab/claims/file-backend.ts';
import { isValidName } from '../../cnab/claims/validate.ts';
import { orchestratorOrDefault, TARGETS } from '../../package/installer/orchestrators.ts';
import { type ClusterHost, type Host, withClusterStore, withLocalStore } from '../host.ts';
import { findCluster } from '../inputs/cluster.ts';
import { moveRecords } from '../move/move-records.ts';
import { installedDependencies } from '../records/dependencies.ts';
import { flagsFor, readRedirect } from '../records/other-store.ts';
import { withLock } from '../recovery/lock-installation.ts';
import {
  kubernetesLocation,
  type LocationChoice,
  openLocation,
  type StoreLocation,
} from '../store/cluster/location.ts';
import { notesOf } from '../store/notes.ts';
import type { StoreName } from '../store/settings.ts';
import { admitLeaving } from '../trust/admit-leaving.ts';

export interface MoveOptions extends LocationChoice {
  readonly to: StoreName;
  /** Move the records of every installation, in place of one that is named. */
  readonly all?: boolean;
  /** Drop the records of another installation of that name, if the destination has one. */
  readonly replace?: boolean;
}

/** Moves the records of one installation or of all, and gives the names of those moved. A failure holds up no other. */
export async function moveInstallations(host: Host, name: string | undefined, options: MoveOptions): Promise<string[]> {
  if (Boolean(options.all) === (name !== undefined))
    throw new StowageError('name one installation, or give --all', { code: 'invalid-value' });
  const local = withLocalStore(host);
  const named = withClusterStore(host, () => openLocation(host, options));
  const outward = (each: string) => withClusterStore(host, () => homeOf(local, each, options));
  const source = options.to === 'cluster' ? local : named;
  // A move deletes an installation's marker last, so markers also name those whose move was cut short.
  const markers = await (source.clusterStore?.backend ?? new FileBackend(host.recordsFolder)).list('installations', '');
  const names = [...new Set([...(await source.claims.listInstallations()), ...markers.filter(isValidName)])].sort();
  const where = (await source.clusterStore?.location())?.name ?? 'the local store';
  if (name !== undefined && !names.includes(name)) {
    const destination = source === local ? outward(name) : local;
    if ((await destination.claims.listClaims(name).catch(() => [])).length === 0) {
      throw new StowageError(`there is no installation "${name}" in ${where}`, {
        code: 'not-found',
        hint: didYouMean(name, names),
      });
    }
    host.reporter.progress(`The records of "${name}" are already in the ${options.to} store`);
    return [];
  }
  if (names.length === 0) host.reporter.progress(`There are no records in ${where}`);

  const failures: StowageError[] = [];
  const chosen = name === undefined ? names : await withDependencies(source, name);
  for (const each of chosen) {
    const cluster = source === local ? outward(each) : named;
    await moveOne(local, cluster, each, options).catch((error: unknown) => {
      if (!(error instanceof StowageError)) throw error;
      failures.push(error);
    });
  }
  throwProblems(
    failures.flatMap(({ problems }) => problems),
    failures[0]?.code,
  );
  return chosen;
}

/** An application finds its dependencies only in its own store. They go first, so that a second try finds the rest. */
async function withDependencies(host: Host, name: string): Promise<string[]> {
  const names: string[] = [];
  for (const { installation } of await installedDependencies(host, name))
    names.push(...(await withDependencies(host, installation)));
  return [...names, name];
}

async function moveOne(local: Host, cluster: ClusterHost, name: string, options: MoveOptions) {
  await withLock(local, name, 'move', (here) =>
    withLock(cluster, name, 'move', async (there) => {
      if (options.to === 'local') await admitLeaving(there, name);
      await moveRecords({ local: here, cluster: there, name, ...options });
    }),
  );
  const location = await cluster.clusterStore.location();
  const [place, flags] =
    options.to === 'local'
      ? ['this machine', '--store local']
      : [location.name, flagsFor(location.kubernetes?.namespace)];
  local.reporter.progress(`Moved the records of "${name}" to ${place}. Reach them with ${flags}`);
}

/** Records go to the target that their installation is on. The flags decide only for a bundle that names none. */
async function homeOf(local: Host, name: string, choice: LocationChoice): Promise<StoreLocation> {
  const id = (await local.claims.listClaims(name)).at(-1);
  const claim = id === undefined ? undefined : await local.claims.readClaim(name, id);
  const orchestrator = claim && recorded(claim, PARAMETER_NAMES.orchestrator);
  if (!claim) return openLocation(local, { ...choice, ...readRedirect(local, name) });
  if (!orchestrator) return openLocation(local, choice);
  const known = orchestratorOrDefault(orchestrator);
  if (!TARGETS[known].usesKubeconfig) return openLocation(local, { orchestrator: known });
  const found = findCluster(local, choice, notesOf(claim).cluster);
  return kubernetesLocation(found, recorded(claim, PARAMETER_NAMES.kubernetesNamespace), local.reporter.warn);
}

function recorded({ bundle, parameters }: Claim, spellings: readonly string[]): string | undefined {
  const name = declaredName(bundle.parameters, spellings);
  return name && own(parameters, name)?.toString();
}
