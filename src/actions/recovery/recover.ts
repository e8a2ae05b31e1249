import { errorMessage } from '../../base/errors.ts';
import { thisProcess } from '../../base/locks/lock.ts';
import { EXPIRY_MS } from '../../base/locks/process-table.ts';
import { DamagedRecordError, NotFoundError } from '../../cnab/claims/errors.ts';
import type { Result } from '../../cnab/claims/result.ts';
import { type Host, underLease } from '../host.ts';
import { explainAbsence } from '../records/other-store.ts';
import { noInstallation, type StateOptions } from '../records/state.ts';
import { notesOf } from '../store/notes.ts';
import { tidyRecords } from './leftovers.ts';
import { removeOrphans, type StoppedInstaller } from './orphans.ts';
import { installerRunOf, installerRuns } from './running-installers.ts';
import { recordInterruption, type Unfinished } from './salvage.ts';

/** For commands that only read: settles an action whose process died, and tells whether it recorded a result. */
export async function settleInterrupted(host: Host, name: string): Promise<boolean> {
  await explainAbsence(host, name);
  try {
    const { unfinished, orphaned } = await survey(host, name);
    if (!unfinished && orphaned.length === 0) return false;
    const { lease } = await host.locks.tryAcquire({ ...thisProcess(name, 'recovery'), brief: true });
    if (!lease) return false;
    return (await recover(underLease(host, lease), name).finally(() => lease.release())).recorded;
  } catch (error) {
    host.reporter.warn({ message: `cannot check whether "${name}" was interrupted: ${errorMessage(error)}` });
    return false;
  }
}

/** For commands that read the past: an installation that was uninstalled still has one. */
export async function requireRecords(host: Host, installation: string): Promise<void> {
  await settleInterrupted(host, installation);
  if ((await host.claims.listClaims(installation)).length === 0) throw await noInstallation(host, installation);
}

interface Recovery {
  readonly recorded: boolean;
  /** Looks once more for the containers that were not there yet. It never fails. */
  removeLateContainers(): Promise<void>;
}

/** Needs the lock: whatever is unfinished then has nobody left to finish it. If it is cut short, it can be repeated. */
export async function recover(host: Host, name: string, options?: StateOptions): Promise<Recovery> {
  const { unfinished, orphaned } = await survey(host, name);
  const claim = unfinished?.claim;
  let recorded = false;
  const record = async (stopped?: StoppedInstaller) => {
    if (!unfinished || (isGuess(unfinished.result) && !stopped)) return;
    await recordInterruption(host, unfinished, stopped, options);
    recorded = true;
  };
  if (claim && !orphaned.some(({ content }) => content.claimId === claim.id)) {
    // The container is found by its claim's ID, so another machine's installer on a shared engine is safe.
    const removed = await (notesOf(claim).driver === 'local'
      ? record()
      : removeOrphans(host, installerRunOf(host, claim), record));
    if (host.clusterStore && !removed) {
      host.reporter.warn({
        message: `the installer of that ${claim.action} may have run on another machine, and may still be running`,
        hint: `There, "docker-app history ${name}" clears it away.`,
      });
    }
  }
  const runs = await installerRuns(host);
  const awaited: typeof orphaned = [];
  for (const entry of orphaned) {
    const removed = await removeOrphans(host, entry.content, entry.content.claimId === claim?.id ? record : undefined);
    // The engine may still be creating the container that a process asked for just before it died.
    if (removed || (removed === 0 && entry.age > EXPIRY_MS)) await runs.remove(entry);
    else if (removed === 0) awaited.push(entry);
  }
  await runs.tidy();
  if (!host.clusterStore) await tidyRecords(host, name);

  const removeLateContainers = async () => {
    for (const entry of awaited) {
      // The entry stays, so the next command tries again.
      const removed = await removeOrphans(host, entry.content).catch((error) =>
        host.reporter.debug(errorMessage(error)),
      );
      if (removed) await runs.remove(entry);
    }
  };
  return { recorded, removeLateContainers };
}

/** A result that was recorded without its container, as when the engine was down. The container can correct it. */
const isGuess = (result?: Result) => result?.status === 'unknown' && notesOf(result).interrupted === true;

async function survey(host: Host, name: string) {
  const entries = await (await installerRuns(host)).read(({ installation }) => installation === name);
  const unfinished = await findUnfinished(
    host,
    name,
    entries.map(({ content }) => content.claimId),
  );
  const orphaned = entries.filter(({ alive, content }) => !alive || content.claimId === unfinished?.claim.id);
  return { unfinished, orphaned };
}

/** A record that is damaged is left for the command itself to report. */
async function findUnfinished({ claims }: Host, name: string, tracked: string[]): Promise<Unfinished | undefined> {
  try {
    const id = (await claims.listClaims(name)).at(-1);
    if (id === undefined) return undefined;
    const result = await claims.findLastResult(id);
    const open = !result || result.status === 'running' || (isGuess(result) && tracked.includes(id));
    return open ? { claim: await claims.readClaim(name, id), result } : undefined;
  } catch (error) {
    if (error instanceof DamagedRecordError || error instanceof NotFoundError) return undefined;
    throw error;
  }
}
