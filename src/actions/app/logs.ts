import { StowageError } from '../../base/errors.ts';
import { LOGS_OUTPUT } from '../../cnab/claims/output.ts';
import type { Host } from '../host.ts';
import { newestFirst, type RecordedAction, type Revision, revisionOf } from '../records/history.ts';
import { requireRecords } from '../recovery/recover.ts';

export interface LogsOptions {
  /** A revision or a claim that `history` lists. By default it is the last action. */
  readonly revision?: string;
}

/** An action, and what its installer printed. */
export interface Log extends Revision {
  readonly content: Buffer;
}

/** What the installer printed in the last action, or in the one that made `revision` or has that claim ID. */
export async function logs(host: Host, installation: string, { revision }: LogsOptions = {}): Promise<Log> {
  await requireRecords(host, installation);
  const found = await findAction(host, installation, revision);
  if (!found) {
    throw new StowageError(`installation "${installation}" has no ${revision ? `revision "${revision}"` : 'log'}`, {
      code: 'not-found',
      hint: `See "docker-app history ${installation}".`,
    });
  }
  const { claim, results } = found;
  for (const result of results.toReversed()) {
    if (!(await host.claims.listOutputs(result.id)).includes(LOGS_OUTPUT)) continue;
    return { ...revisionOf(claim), content: (await host.claims.readOutput(claim, result, LOGS_OUTPUT)).value };
  }
  const last = results.at(-1);
  throw new StowageError(`no log was kept of this ${claim.action} of "${installation}"`, {
    code: 'not-found',
    hint: last?.status === 'running' ? 'It is still running.' : `See "docker-app history ${installation}".`,
  });
}

async function findAction(host: Host, installation: string, revision?: string): Promise<RecordedAction | undefined> {
  // Actions that modify nothing share the revision of the one before them, so the oldest is the one that made it.
  let oldest: RecordedAction | undefined;
  for await (const recorded of newestFirst(host, installation)) {
    if (revision === undefined || recorded.claim.id === revision) return recorded;
    if (recorded.claim.revision === revision) oldest = recorded;
    else if (oldest) break;
  }
  return oldest;
}
