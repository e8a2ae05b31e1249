import type { JsonValue } from '../json/value.ts';
import type { Claim } from './claim.ts';
import { nextId } from './ids.ts';

export const STATUSES = ['succeeded', 'failed', 'canceled', 'running', 'pending', 'unknown'] as const;
export type Status = (typeof STATUSES)[number];

/** How a claim's action stood at one moment. A claim has several, and the last one counts. */
export interface Result {
  readonly id: string;
  readonly claimId: string;
  readonly created: string;
  readonly status: Status;
  readonly message?: string;
  readonly custom?: JsonValue;
}

export type ResultInputs = Omit<Result, 'id' | 'claimId' | 'created'>;

export function newResult(claim: Claim, inputs: ResultInputs, previous?: Result): Result {
  return { id: nextId(previous?.id), claimId: claim.id, created: new Date().toISOString(), ...inputs };
}
