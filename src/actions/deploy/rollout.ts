import type { Outcome } from '../../cnab/action/execute.ts';
import { recordOutcome } from '../../cnab/action/run.ts';
import type { Host } from '../host.ts';
import type { CredentialOptions } from '../inputs/credentials.ts';
import { warnOfUnmarkedSecrets } from '../installer/old-installer.ts';
import { prepare } from '../installer/prepare.ts';
import type { Draft } from './draft.ts';

/** Runs and records a draft. It throws only what stops it before the installer, or keeps it from being recorded. */
export async function rollOut(host: Host, draft: Draft, options: CredentialOptions): Promise<Outcome> {
  const { claim, overridden, given, cluster, deployed } = draft;
  const { operation, execution } = await prepare(host, claim, { ...options, overridden, given }, cluster);
  warnOfUnmarkedSecrets(claim, deployed, operation, host.reporter.warn);
  return recordOutcome(host.claims, claim, operation, execution);
}
