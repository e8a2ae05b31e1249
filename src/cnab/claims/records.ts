import * as v from 'valibot';
import { checkShape, parseJson } from '../../base/json/read.ts';
import { mapValues } from '../../base/json/value.ts';
import { toBundle } from '../bundle/parse.ts';
import type { Claim } from './claim.ts';
import { type OutputMetadata, type Result, STATUSES } from './result.ts';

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
  outputs: v.nullish(v.record(text, v.nullable(v.object({})))),
});

export const encodeRecord = (record: object): Buffer => Buffer.from(`${JSON.stringify(record, null, 2)}\n`);

export function decodeClaim(bytes: Uint8Array, file: string): Claim {
  const claim = checkShape(parseJson(bytes, file), claimSchema, file);
  return { ...claim, bundle: toBundle(claim.bundle, file) } as Claim;
}

export function decodeResult(bytes: Uint8Array, file: string): Result {
  const { outputs, ...result } = checkShape(parseJson(bytes, file), resultSchema, file);
  return {
    ...result,
    // The tagged 1.0.0 spec has the other spelling.
    status: result.status === 'cancelled' ? 'canceled' : result.status,
    ...(outputs && { outputs: withFlags(outputs, (flag) => flag === true || flag === 'true') }),
  };
}

/** cnab-go reads and writes every item of an output's metadata as text. */
export function encodeResult(result: Result): Buffer {
  return encodeRecord({ ...result, outputs: result.outputs && withFlags(result.outputs, String) });
}

function withFlags<Flag>(outputs: Readonly<Record<string, OutputMetadata | null>>, convert: (flag: unknown) => Flag) {
  return mapValues(outputs, (metadata) => {
    const { generatedByBundle, ...rest } = metadata ?? {};
    return { ...rest, ...(generatedByBundle !== undefined && { generatedByBundle: convert(generatedByBundle) }) };
  });
}
