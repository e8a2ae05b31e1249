import { encodeTime, TIME_LEN } from 'ulid';
import * as v from 'valibot';
import { StowageError } from '../../base/errors.ts';
import { canonicalJson } from '../../base/json/canonical.ts';
import { checkShape, parseJson } from '../../base/json/read.ts';
import { type JsonObject, own } from '../../base/json/value.ts';
import { type Bundle, definitionOf } from '../../cnab/bundle/bundle.ts';
import { toBundle } from '../../cnab/bundle/parse.ts';
import { PARAMETER_NAMES } from '../../cnab/bundle/well-known.ts';
import { CLAIM_SCHEMA_VERSION, type Claim } from '../../cnab/claims/claim.ts';
import { isId } from '../../cnab/claims/ids.ts';
import type { Result, Status } from '../../cnab/claims/result.ts';
import { asCustom } from './notes.ts';

const text = v.string();

const recordSchema = v.object({
  revision: text,
  created: text,
  modified: text,
  bundle: v.object({}),
  result: v.object({ action: text, status: text, message: v.optional(text) }),
  parameters: v.nullish(v.object({})),
  reference: v.optional(text),
  RelocationMap: v.nullish(v.record(text, text)),
});

// "underway" is left unknown: Docker App holds no lock that would tell whether it still runs.
const STATUSES: Readonly<Record<string, Status>> = { success: 'succeeded', failure: 'failed' };

export interface Entry {
  readonly claim: Claim;
  readonly result: Result;
}

/** The one document in which Docker App v0.8 and v0.9 keep an installation, as claims. The same bytes give the same IDs. */
export function decodeDockerAppRecord(installation: string, bytes: Uint8Array, file: string): Entry[] {
  const record = checkShape(parseJson(bytes, file), recordSchema, file);
  const { revision, created, modified, result } = record;
  if (!isId(revision) || ![created, modified].every((time) => Date.parse(time) > 0)) {
    throw new StowageError('revision must be a ULID, and created and modified must be times', { place: { file } });
  }
  const bundle = toBundle(record.bundle, file);
  const parameters: JsonObject = record.parameters ?? {};
  const relocation =
    record.RelocationMap && Object.keys(record.RelocationMap).length > 0 ? record.RelocationMap : undefined;
  const shared = {
    schemaVersion: CLAIM_SCHEMA_VERSION,
    installation,
    bundle,
    bundleReference: record.reference || undefined,
    parameters,
    custom: asCustom({ chosen: chosenIn(bundle, parameters), installed: created, relocation }),
  };
  const entry = (id: string, action: string, time: string, status: Status, message?: string): Entry => ({
    claim: { ...shared, id, revision: id, created: time, action },
    result: { id, claimId: id, created: time, status, message },
  });

  const action = result.action === 'upgrade' || result.action === 'uninstall' ? result.action : 'install';
  const last = entry(
    revision,
    action,
    modified,
    own(STATUSES, result.status) ?? 'unknown',
    result.message || undefined,
  );
  if (action === 'install' || last.result.status === 'succeeded') return [last];
  // A failed action overwrote the record of the install, whose services still run.
  const installId = encodeTime(Date.parse(created) - 1) + revision.slice(TIME_LEN);
  return [entry(installId, 'install', created, 'succeeded'), last];
}

const BUILT_INS: readonly string[] = [...Object.values(PARAMETER_NAMES).flat(), 'com.docker.app.args'];

/** Docker App stores defaults too. A value that differs from its default must have been the user's. */
function chosenIn(bundle: Bundle, parameters: JsonObject): string[] {
  return Object.entries(bundle.parameters ?? {})
    .filter(([name]) => !BUILT_INS.includes(name) && own(parameters, name) !== undefined)
    .filter(
      ([name, parameter]) => canonicalJson(parameters[name]) !== canonicalJson(definitionOf(bundle, parameter).default),
    )
    .map(([name]) => name);
}
