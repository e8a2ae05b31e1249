import type { Outcome } from '../../cnab/action/execute.ts';
import { RECEIPT_OUTPUT } from '../../cnab/bundle/well-known.ts';
import type { Claim } from '../../cnab/claims/claim.ts';
import { HEALTH_NOT_CHECKED } from '../../package/installer/contract.ts';
import type { Host } from '../host.ts';
import { canWait } from '../inputs/per-action.ts';
import { hasWaited } from '../records/state.ts';

/** Says that a deploy has not waited. An installer that gives a receipt has said so itself. */
export function tellOfHealth({ reporter }: Host, claim: Claim, { outputs }: Outcome): void {
  if (canWait(claim.bundle) && !hasWaited(claim) && !outputs.has(RECEIPT_OUTPUT)) reporter.progress(HEALTH_NOT_CHECKED);
}
