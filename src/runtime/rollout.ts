import { CREDENTIAL_NAMES } from '../bundle/well-known.ts';
import type { Claim } from '../claims/claim.ts';
import type { Outcome } from '../cnab/execute.ts';
import type { Credentials } from '../cnab/operation.ts';
import { recordOutcome } from '../cnab/run.ts';
import { type CredentialOptions, givenCredentials } from './credentials.ts';
import type { Draft } from './draft.ts';
import type { Host } from './host.ts';
import { asCustom, notesOf } from './notes.ts';
import { prepare } from './prepare.ts';

/** An action that was recorded, whether or not it succeeded. */
export interface Rollout {
  readonly claim: Claim;
  readonly outcome: Outcome;
  /** Those that the user gave. A pipe or a command may not give them twice. */
  readonly credentials: Credentials;
}

const BUILT_IN: readonly string[] = Object.values(CREDENTIAL_NAMES).flat();

/** Runs and records a draft. It throws only what stops it before the installer, or keeps it from being recorded. */
export async function rollOut(
  host: Host,
  { claim: draft, overridden, cluster, given: read }: Draft,
  options: CredentialOptions,
): Promise<Rollout> {
  const given = read ?? (await givenCredentials(draft.bundle, options, { host, action: draft.action }));
  const names = [...given.keys()].filter((name) => !BUILT_IN.includes(name)).sort();
  const claim = names.length > 0 ? { ...draft, custom: asCustom({ ...notesOf(draft), credentials: names }) } : draft;
  const { operation, execution } = await prepare(host, claim, { ...options, overridden, given }, cluster);
  return { claim, outcome: await recordOutcome(host.claims, claim, operation, execution), credentials: given };
}
