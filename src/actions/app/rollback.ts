import { deploy, previewDeploy } from '../deploy/deploy.ts';
import { inputsOf } from '../deploy/draft.ts';
import type { Plan } from '../deploy/preview.ts';
import type { Host } from '../host.ts';
import type { CredentialOptions } from '../inputs/credentials.ts';
import type { RolloutOptions } from '../inputs/per-action.ts';
import type { Revision } from '../records/history.ts';

export interface RollbackOptions extends CredentialOptions, RolloutOptions {
  /** A revision or a claim that `history` lists, or its start. By default the last good one before the present state. */
  readonly revision?: string;
  /** Run the revision's jobs again. By default they are put back without running, so that no migration runs backwards. */
  readonly runJobs?: boolean;
}

/** Restores an earlier bundle with its values, as a new revision. */
export async function rollback(host: Host, installation: string, options: RollbackOptions): Promise<Revision | Plan> {
  const request = { command: 'rollback', installation, revision: options.revision, runJobs: options.runJobs } as const;
  if (options.dryRun) return previewDeploy(host, request, inputsOf(options));
  return deploy(host, request, inputsOf(options));
}
