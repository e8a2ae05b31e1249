import type { JsonObject, JsonValue } from '../../base/json/value.ts';
import { type Bundle, isModifying } from '../bundle/bundle.ts';
import { nextId } from './ids.ts';

/** The record of one action on an installation: what was asked, with which bundle and values. */
export interface Claim {
  readonly schemaVersion: string;
  readonly id: string;
  readonly installation: string;
  readonly revision: string;
  readonly created: string;
  readonly action: string;
  readonly bundle: Bundle;
  readonly bundleReference?: string;
  readonly parameters?: JsonObject;
  readonly custom?: JsonValue;
}

export type ClaimInputs = Omit<Claim, 'schemaVersion' | 'id' | 'revision' | 'created'>;

export const CLAIM_SCHEMA_VERSION = '1.0.0';

/** A claim that follows `previous`. An action that modifies nothing keeps the revision. */
export function newClaim(inputs: ClaimInputs, previous?: Claim): Claim {
  const id = nextId(previous?.id);
  const revision = previous && !isModifying(inputs.bundle, inputs.action) ? previous.revision : id;
  return { schemaVersion: CLAIM_SCHEMA_VERSION, id, revision, created: new Date().toISOString(), ...inputs };
}
