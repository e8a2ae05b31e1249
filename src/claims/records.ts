import * as v from 'valibot';
import { toBundle } from '../bundle/parse.ts';
import { checkShape, parseJson } from '../json/read.ts';
import type { Claim } from './claim.ts';
import { type Result, STATUSES } from './result.ts';

const text = v.string();

const claimSchema = v.object({
  id: text,
  installation: text,
  revision: text,
  created: text,
  action: text,
  bundle: v.object({}),
  parameters: v.nullish(v.object({})),
});

const resultSchema = v.object({
  id: text,
  claimId: text,
  created: text,
  status: v.picklist([...STATUSES, 'cancelled']),
});

export const encodeRecord = (record: Claim | Result): Buffer => Buffer.from(`${JSON.stringify(record, null, 2)}\n`);

export function decodeClaim(bytes: Uint8Array, file: string): Claim {
  const claim = checkShape(parseJson(bytes, file), claimSchema, file);
  return { ...claim, bundle: toBundle(claim.bundle, file) } as Claim;
}

export function decodeResult(bytes: Uint8Array, file: string): Result {
  const result = checkShape(parseJson(bytes, file), resultSchema, file);
  // The tagged 1.0.0 spec has the other spelling.
  return { ...result, status: result.status === 'cancelled' ? 'canceled' : result.status };
}
