import { StowageError } from '../../base/errors.ts';
import type { Status } from '../../cnab/claims/result.ts';
import type { ServiceImages } from '../../package/installer/reports.ts';
import type { Host } from '../host.ts';
import { canWait } from '../inputs/per-action.ts';
import { isBookkeeping, type RecordedAction, type Revision, readAction, revisionOf } from '../records/history.ts';
import { receiptOf } from '../records/receipts.ts';
import { hasWaited, isDeployment } from '../records/state.ts';
import { requireRecords } from '../recovery/recover.ts';
import { notesOf } from '../store/notes.ts';

/** One action, and how it went. */
export interface HistoryEntry extends Revision {
  readonly status: Status;
  readonly message?: string;
  /** An uninstall failed, and the user gave the installation up all the same. */
  readonly forced?: boolean;
  /** Whether an install or an upgrade followed its rollout. Without that, success says nothing of health. */
  readonly waited?: boolean;
  /** What each service was given to run, if the installer has told. */
  readonly images?: ServiceImages;
  readonly started: string;
  readonly ended?: string;
  /** The names of the outputs that it gave. */
  readonly outputs: readonly string[];
}

export interface HistoryOptions {
  /** Read only this many of the newest actions. */
  readonly last?: number;
}

/** The recorded actions, oldest first. A damaged record is reported, and hides no other. */
export async function history(
  host: Host,
  installation: string,
  { last = Infinity }: HistoryOptions = {},
): Promise<HistoryEntry[]> {
  await requireRecords(host, installation);
  const entries: HistoryEntry[] = [];
  const ids = await host.claims.listClaims(installation);
  for (const id of ids.slice(Math.max(0, ids.length - last))) {
    try {
      const action = await readAction(host, installation, id);
      entries.push({ ...entryOf(action), images: (await receiptOf(host, action))?.images });
    } catch (error) {
      if (!(error instanceof StowageError)) throw error;
      host.reporter.warn(error.problems[0]);
    }
  }
  return entries;
}

function entryOf({ claim, results }: RecordedAction): HistoryEntry {
  const last = results.at(-1);
  const status = last?.status ?? 'unknown';
  const outputs = new Set(results.flatMap((result) => Object.keys(result.outputs ?? {})));
  return {
    ...revisionOf(claim),
    status,
    message: last?.message,
    forced: notesOf(last).forced,
    waited: isDeployment(claim) && canWait(claim.bundle) ? hasWaited(claim) : undefined,
    started: claim.created,
    ended: status === 'running' || status === 'pending' ? undefined : last?.created,
    outputs: [...outputs].filter((name) => !isBookkeeping(name)).sort(),
  };
}
