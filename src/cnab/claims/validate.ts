import { StowageError } from '../../base/errors.ts';
import { own } from '../../base/json/value.ts';
import { BUILT_IN_ACTIONS } from '../bundle/bundle.ts';
import type { Claim } from './claim.ts';
import { isId } from './ids.ts';
import { decodeClaim, decodeResult, encodeRecord } from './records.ts';
import { type Result, STATUSES } from './result.ts';

/** Whether an installation can have this name in a store. */
export const isValidName = (name: string): boolean => /^(?!\.\.?$)[a-zA-Z0-9._-]{1,255}$/.test(name);

const SEMANTIC_VERSION = /^v?\d+\.\d+\.\d+(-[\w.-]+)?(\+[\w.-]+)?$/;

/** Throws unless the claim can be stored and read back. */
export function validateClaim(claim: Claim): void {
  decodeClaim(encodeRecord(claim), 'the claim');
  const { installation, id, revision, schemaVersion, action, bundle } = claim;
  demand(isValidName(installation), `"${installation}" cannot be the name of an installation`);
  demand(isId(id), `the claim's id must be a ULID, got "${id}"`);
  demand(revision !== '', "the claim's revision is empty");
  demand(SEMANTIC_VERSION.test(schemaVersion), `the claim's schemaVersion must be a version, got "${schemaVersion}"`);
  const isKnown = BUILT_IN_ACTIONS.includes(action) || own(bundle.actions, action) !== undefined;
  demand(isKnown, `bundle "${bundle.name}" has no action "${action}"`);
}

/** Throws unless the result can be stored and read back. */
export function validateResult(result: Result): void {
  demand(STATUSES.includes(result.status), `the result's status must be one of ${STATUSES.join(', ')}`);
  decodeResult(encodeRecord(result), 'the result');
  demand(isId(result.id), `the result's id must be a ULID, got "${result.id}"`);
  demand(isId(result.claimId), `the result's claimId must be a ULID, got "${result.claimId}"`);
}

function demand(holds: boolean, message: string): void {
  if (!holds) throw new StowageError(message, { code: 'invalid-value' });
}
