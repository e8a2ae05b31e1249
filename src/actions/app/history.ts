import { StowageError } from '../../base/errors.ts';
import { LOGS_OUTPUT } from '../../cnab/claims/output.ts';
import type { Status } from '../../cnab/claims/result.ts';
import type { Host } from '../host.ts';
import { notesOf } from '../records/notes.ts';
import { newestFirst, type Recorded, readRecorded, requireRecords } from '../records/recorded.ts';
import { isDeployment } from '../records/state.ts';

/** One action. It holds no value of a parameter or an output, and so no secret. */
export interface HistoryEntry {
  readonly installation: string;
  readonly id: string;
  readonly revision: string;
  readonly action: string;
  /** The revision that this upgrade rolled back to. */
  readonly restores?: string;
  readonly application: string;
  readonly version: string;
  readonly reference?: string;
  readonly status: Status;
  readonly message?: string;
  /** An uninstall failed, and the user gave the installation up all the same. */
  readonly forced?: boolean;
  readonly started: string;
  readonly ended?: string;
  /** The names of the outputs that it gave. */
  readonly outputs: readonly string[];
}

/** Every recorded action, oldest first. A damaged record is reported, and hides no other. */
export async function history(host: Host, installation: string): Promise<HistoryEntry[]> {
  await requireRecords(host, installation);
  const entries: HistoryEntry[] = [];
  for (const id of await host.claims.listClaims(installation)) {
    try {
      entries.push(entryOf(await readRecorded(host, installation, id)));
    } catch (error) {
      if (!(error instanceof StowageError)) throw error;
      host.reporter.warn(error.problems[0]);
    }
  }
  return entries;
}

export async function lastAction(host: Host, installation: string): Promise<HistoryEntry | undefined> {
  for await (const recorded of newestFirst(host, installation)) return entryOf(recorded);
  return undefined;
}

function entryOf({ claim, results }: Recorded): HistoryEntry {
  const { installation, id, revision, action, bundle, bundleReference, created } = claim;
  const last = results.at(-1);
  const status = last?.status ?? 'unknown';
  const outputs = new Set(results.flatMap((result) => Object.keys(result.outputs ?? {})));
  outputs.delete(LOGS_OUTPUT);
  return {
    installation,
    id,
    revision,
    action,
    restores: isDeployment(claim) ? notesOf(claim).restores : undefined,
    application: bundle.name,
    version: bundle.version,
    reference: bundleReference,
    status,
    message: last?.message,
    forced: notesOf(last).forced,
    started: created,
    ended: status === 'running' || status === 'pending' ? undefined : last?.created,
    outputs: [...outputs].sort(),
  };
}
